"""A summary as a few lines for people."""

from typing import Any

from lotraj.mission.kinds import kind_named

_FIGURES = [
    ("cost", "cost", "{:.9g}"),
    ("departure_utc", "departure", "{}"),
    ("departure_delay_days", "after waiting", "{:.6f} days"),
    ("arrival_utc", "arrival", "{}"),
    ("duration_days", "duration", "{:.6f} days"),
    ("final_mass_kg", "final mass", "{:.4f} kg"),
    ("propellant_kg", "propellant", "{:.4f} kg"),
    ("delta_v_m_s", "delta-v", "{:.2f} m/s"),
    ("thrust_n", "thrust", "{:.6g} N"),
    ("revolutions", "revolutions", "{:.2f}"),
    ("switches", "switches", "{}"),
    ("min_radius_km", "least radius", "{:.1f} km"),
    ("reliability", "reliability", "{:.6g}"),
    ("expected_payload", "exp. payload", "{:.6g}"),
]


def describe(summary: dict[str, Any]) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in summary["mission"]["name"])
    rows = [(label, form.format(summary[key])) for key, label, form in _FIGURES if summary.get(key) is not None]
    for end, elements in summary.get("free_elements", {}).items():
        rows.append((end.replace("_", " "), ", ".join(f"{key} {value:.7g}" for key, value in elements.items())))
    kind = kind_named(summary["kind"])
    rows += kind.describe(summary)
    rows.append(("verified", describe_miss(summary["verification"])))
    head = f"{name}: solved for the {kind.objectives[summary['functional']].words}, {summary['model']} model"
    return "\n".join([head, *(f"  {label:14}{text}" for label, text in rows)])


def describe_miss(report: dict[str, Any]) -> str:
    if "position_miss_km" not in report:
        return f"relative miss {report['relative_miss']:.2g} ({report['method']})"
    return f"miss {report['position_miss_km']:.2g} km and {report['velocity_miss_m_s']:.2g} m/s ({report['method']})"
