"""The colours that the page and the pictures share."""

# Blue and vermilion of Okabe and Ito, which stay apart in every kind of colour blindness.
COLOURS = {
    "loaded": "#0072b2",
    "empty": "#d55e00",
    "handling": "#9aa6b4",
    "waiting": "#c8d0d9",
    "neutral": "#475569",
    "left": "#b42318",
    "home": "#ffd43b",
    "ink": "#1c2733",
    "land": "#f4f3ee",
}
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


def ground_width(kind: str, lines: int, is_small: bool) -> float:
    return 3.0 if is_small else 0.6 if kind == "road" and lines > 1000 else GROUND[kind][1]


def has_own_colours(tours: int) -> bool:
    """More vehicles than colours could not be told apart, so then colour shows the load."""
    return 1 < tours <= len(VEHICLES)


def colour_of(kind: str, tour: int, tours: int) -> str:
    is_own = has_own_colours(tours) and kind in ("loaded", "empty")
    return VEHICLES[tour] if is_own else COLOURS[kind]
