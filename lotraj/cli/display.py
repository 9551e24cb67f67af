"""A summary as a few lines for people."""

from typing import Any

from lotraj.mission.kinds import kind_named

_FIGURES = [
    ("cost", "cost", "{:.9g}"),
    ("departure_utc", "departure", "{}"),
    ("departure_delay_days", "after waiting", "{:.6f} days"),
    ("arrival_utc", "arrival", "{}"),
    ("duration_days", "duration", "{:.6f} days"),
    ("duration", "duration", "{:.9g}"),
    ("final_mass_kg", "final mass", "{:.4f} kg"),
    ("propellant_kg", "propellant", "{:.4f} kg"),
    ("delta_v_m_s", "delta-v", "{:.2f} m/s"),
    ("thrust_n", "thrust", "{:.6g} N"),
    ("revolutions", "revolutions", "{:.2f}"),
    ("switches", "switches", "{}"),
    ("min_radius_km", "least radius", "{:.1f} km"),
    ("eclipse_days", "in shadow", "{:.4f} days"),
    ("longest_eclipse_min", "at a stretch", "{:.1f} min"),
    ("reliability", "reliability", "{:.6g}"),
    ("power_w", "jet power", "{:.6g} W"),
    ("power_plant_kg", "power plant", "{:.4f} kg"),
    ("payload_kg", "payload", "{:.4f} kg"),
    *((key, key.replace("_", " "), "{:.6g}") for key in ("propellant", "power", "power_plant", "payload")),
    ("loss_percent", "loss to steps", "{:.4g} %"),
    ("expected_payload", "exp. payload", "{:.6g}"),
]


def describe(summary: dict[str, Any]) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in summary["mission"]["name"])
    rows = [(label, form.format(summary[key])) for key, label, form in _FIGURES if summary.get(key) is not None]
    rows = [row for row in rows if row != ("thrust", "0 N")]  # As on a tour of impulses alone.
    for end, elements in summary.get("free_elements", {}).items():
        bounds = {key: f" (its {side})" for key, side in summary.get("active_bounds", {}).get(end, {}).items()}
        rows.append(
            (
                end.replace("_", " "),
                ", ".join(f"{key} {value:.7g}{bounds.get(key, '')}" for key, value in elements.items()),
            )
        )
    if "levels" in summary:
        unit = " N" if summary["mission"]["engine"]["steps"] == "thrust" else " m/s2"
        levels = ", ".join(f"{level:.6g}" for level in summary["levels"])
        rows.append(("levels", levels + unit * ("duration_days" in summary)))
    kind = kind_named(summary["kind"])
    rows += kind.describe(summary)
    rows.append(("verified", describe_miss(summary["verification"])))
    head = f"{name}: solved for the {kind.objectives[summary['functional']].words}, {summary['model']} model"
    return "\n".join([head, *(f"  {label:14}{text}" for label, text in rows)])


def describe_miss(report: dict[str, Any]) -> str:
    if "position_miss_km" not in report:
        return f"relative miss {report['relative_miss']:.2g} ({report['method']})"
    return f"miss {report['position_miss_km']:.2g} km and {report['velocity_miss_m_s']:.2g} m/s ({report['method']})"
