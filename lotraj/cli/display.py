"""A summary as a few lines for people."""

from typing import Any

_FIGURES = [
    ("departure_utc", "departure", "{}"),
    ("arrival_utc", "arrival", "{}"),
    ("duration_days", "duration", "{:.6f} days"),
    ("final_mass_kg", "final mass", "{:.4f} kg"),
    ("propellant_kg", "propellant", "{:.4f} kg"),
    ("delta_v_m_s", "delta-v", "{:.2f} m/s"),
    ("thrust_n", "thrust", "{:.6g} N"),
    ("revolutions", "revolutions", "{:.2f}"),
    ("switches", "switches", "{}"),
    ("min_radius_km", "least radius", "{:.1f} km"),
]


def describe(summary: dict[str, Any]) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in summary["mission"]["name"])
    rows = [(label, form.format(summary[key])) for key, label, form in _FIGURES if key in summary]
    for end, elements in summary["free_elements"].items():
        rows.append((end.replace("_", " "), ", ".join(f"{key} {value:.7g}" for key, value in elements.items())))
    rows.append(("verified", describe_miss(summary["verification"])))
    head = f"{name}: solved for the least {summary['functional']}, {summary['model']} model"
    return "\n".join([head, *(f"  {label:14}{text}" for label, text in rows)])


def describe_miss(report: dict[str, Any]) -> str:
    return f"miss {report['position_miss_km']:.2g} km and {report['velocity_miss_m_s']:.2g} m/s ({report['method']})"
