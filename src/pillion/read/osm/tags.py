"""OpenStreetMap's tagging rules, as they apply to a car."""

from collections.abc import Mapping, Sequence

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_ROADS = {*_MAIN_ROADS, *(f"{road}_link" for road in _MAIN_ROADS)}
_ROADS |= {"unclassified", "residential", "living_street", "service", "road"}
_ROADS_IF_SIGNED = {"track", "pedestrian", "path", "footway", "cycleway", "bridleway", "busway"}
_MODES = ("motorcar", "motor_vehicle", "vehicle")
"""From the most specific. `access` covers them all."""
_ALLOWED = {"yes", "permissive", "designated", "destination", "delivery", "customers"}
_ALLOWED |= {"discouraged", "unknown"}
_SOLID_BARRIERS = {"bollard", "block", "jersey_barrier", "bus_trap", "sump_buster", "chain"}
_SOLID_BARRIERS |= {"cycle_barrier", "motorcycle_barrier", "stile", "turnstile", "kissing_gate"}
_SOLID_BARRIERS |= {"wall", "fence", "debris", "log", "planter"}


def directions(tags: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether a car may drive along a way, and against it."""
    highway = tags.get("highway")
    is_signed = highway in _ROADS_IF_SIGNED and _access(tags, _MODES[:2], default=False)
    if not (highway in _ROADS or is_signed) or tags.get("area") == "yes":
        return False, False
    is_implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = (*(f"oneway:{mode}" for mode in _MODES), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if is_implied else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False

    def is_open(side: str) -> bool:
        keys = [key for mode in (*_MODES, "access") for key in (f"{mode}:{side}", mode)]
        return _access(tags, keys, default=True)

    return (
        oneway not in ("-1", "reverse") and is_open("forward"),
        oneway not in ("yes", "true", "1") and is_open("backward"),
    )


def blocks_cars(tags: Mapping[str, str]) -> bool:
    """Whether a node with a `barrier` tag stops a car."""
    return not _access(tags, (*_MODES, "access"), default=tags["barrier"] not in _SOLID_BARRIERS)


def _access(tags: Mapping[str, str], keys: Sequence[str], default: bool) -> bool:
    for key in keys:
        if key in tags:
            return any(value.strip() in _ALLOWED for value in tags[key].split(";"))
    return default
