"""The colours that the page and the pictures share."""

from pillion.write.activities import Activity

# Blue and vermilion of Okabe and Ito, which stay apart in every kind of colour blindness.
COLOURS = {
    "loaded": "#0072b2",
    "empty": "#d55e00",
    "handling": "#9aa6b4",
    "waiting": "#c8d0d9",
    "queue": "#b8336a",
    "break": "#f0b400",
    "rest": "#2b3150",
    "neutral": "#475569",
    "left": "#b42318",
    "home": "#ffd43b",
    "ink": "#1c2733",
    "land": "#f4f3ee",
}
LOOKS = ("loaded", "empty", "handling", "waiting", "queue", "break", "rest")
"""Of the bars on a timeline."""
_LOOK_OF_KIND = {"wait": "waiting", "load": "handling", "unload": "handling"}
VEHICLES = ("#0072b2", "#d55e00", "#00895f", "#9b4f96", "#a87900", "#3d3fa8", "#c2185b", "#6d4c41")
GROUND = {
    "water": ("#bfdcec", 0.0),
    "waterway": ("#a9cfe4", 1.5),
    "ferry": ("#93bcd4", 0.8),
    "minor": ("#d9d8d1", 1.2),
    "road": ("#cfcec7", 1.0),
    "major": ("#c7c4b8", 2.4),
    "motorway": ("#dcc496", 3.0),
}
"""The colour and line width of each part of the background, from the bottom up."""


def look_of(activity: Activity) -> str:
    """The key of its colour on a timeline."""
    kind = activity.kind
    return activity.step.kind if kind == "drive" else _LOOK_OF_KIND.get(kind, kind)


def ground_width(kind: str, lines: int, is_small: bool) -> float:
    if is_small:
        return 3.0
    return 0.6 if kind == "road" and lines > 1000 else GROUND[kind][1]


def has_own_colours(vehicles: int) -> bool:
    """More vehicles than colours could not be told apart, so then colour shows the load."""
    return 1 < vehicles <= len(VEHICLES)


def colour_of(kind: str, vehicle: int, vehicles: int) -> str:
    is_own = has_own_colours(vehicles) and kind in ("loaded", "empty")
    return VEHICLES[vehicle] if is_own else COLOURS[kind]
