"""OpenStreetMap's tagging rules, as they apply to a profile."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pillion.read.osm import sizes, values
from pillion.read.osm.profiles import ALLOWED, FERRY, LOCAL, PATHS, ROADS, SIGNED, WALKING, Profile
from pillion.read.osm.sizes import Tagged, sided
from pillion.travel.streets.network import CLASSES

is_rule = re.compile(
    r"(highway|route|ferry|duration|area|junction|service|tunnel|motorroad|impassable|status"
    r"|surface|tracktype|smoothness|barrier|kerb|foot|source:maxspeed|zone:(maxspeed|traffic)"
    r"|width|construction|locked|traffic_signals:direction"
    r"|cycleway(:left|:right|:both)?(:oneway)?)$"
    r"|(access|vehicle|motor_vehicle|motorcar|hgv|goods|moped|bicycle|oneway|max[a-z]+)($|:)"
).match
"""Whether a key can bear on any rule here. Elements that agree on these are judged once."""
_YES, _AGAINST = ("yes", "true", "1"), ("-1", "reverse")
_CLOSED, _LOCAL, _OPEN = range(3)


class Road(NamedTuple):
    forward: float
    """In km/h; 0 where the vehicle may not go."""
    backward: float
    kind: int
    """A position in CLASSES."""
    is_stoppable: bool
    duration: int
    """The seconds that a ferry takes from end to end, or 0."""
    is_local_forward: bool = False
    """Open only to reach or leave a stop."""
    is_local_backward: bool = False


class Obstacle(NamedTuple):
    is_barred: bool
    forward: float
    """Seconds lost on reaching the node along its way."""
    backward: float


def road(tags: Tagged, profile: Profile) -> Road | None:
    """A road for cars is kept even where it is closed, to be drawn and named in messages."""
    tags, highway = sizes.as_for(tags, profile), tags.get("highway", "")
    is_ferry = tags.get("route") in ("ferry", "shuttle_train") and highway not in ROADS
    if not (is_ferry or highway in ROADS or highway in PATHS) or tags.get("area") == "yes":
        return None
    sides = zip(("forward", "backward"), _directions(tags, profile), strict=True)
    levels = {side: runs and _access(tags, profile, side, is_ferry) for side, runs in sides}
    forward, backward = (
        _speed(tags, profile, side, is_ferry) if level else 0 for side, level in levels.items()
    )
    if not (forward or backward or highway in ROADS):
        return None
    kind = "ferry" if is_ferry else highway.removesuffix("_link")
    if kind not in CLASSES:
        kind = "path" if highway in PATHS else "street"
    is_through = kind in ("motorway", "ferry") or tags.get("motorroad") == "yes"
    is_stoppable = not is_through and tags.get("tunnel", "no") == "no"
    duration = values.seconds(tags.get("duration", "")) if is_ferry else 0
    local = levels["forward"] == _LOCAL, levels["backward"] == _LOCAL
    return Road(forward, backward, CLASSES.index(kind), is_stoppable, duration or 0, *local)


def obstacle(tags: Tagged, profile: Profile) -> Obstacle:
    """What a node on a road does to the vehicle."""
    tags = sizes.as_for(tags, profile)
    barrier, is_crossing = tags.get("barrier", "no"), tags.get("highway") == "crossing"
    is_flat = barrier == "kerb" and (is_crossing or tags.get("kerb") in ("lowered", "flush", "no"))
    access = _first(tags, _access_keys(profile))
    if is_crossing and (barrier == "no" or is_flat):  # its access is that of the crossing path
        access = None
    if barrier == "no" or is_flat:
        tags.pop("width", None)  # of something beside the road
    is_passable = (barrier in profile.barriers or is_flat) and tags.get("locked") != "yes"
    if access is not None:
        is_passable = _level(access) != _CLOSED
    delay = profile.signal if tags.get("highway") == "traffic_signals" else 0
    facing = tags.get("traffic_signals:direction")
    return Obstacle(
        not is_passable or _fit(tags, profile, "") == _CLOSED,
        0 if facing == "backward" else delay,
        0 if facing == "forward" else delay,
    )


def restriction(tags: Tagged, profile: Profile) -> str | None:
    """The kind of turn restriction, such as no_left_turn, if it binds the vehicle at all hours."""
    excepted = {word.strip() for word in re.split("[;,]", tags.get("except", ""))}
    meant = tags.get("type", "").partition(":")[2]
    if excepted.intersection(profile.modes) or (meant and meant not in profile.modes):
        return None
    keys = [*(f"restriction:{mode}" for mode in profile.modes), "restriction"]
    kind = _first(sizes.as_for(tags, profile), keys)
    if kind is None and not any(key.startswith("restriction") for key in tags):
        return ""  # it should have one
    return None if kind == "none" or (kind or "").endswith("_on_red") else kind


def is_timed(tags: Tagged, profile: Profile) -> bool:
    """Whether a turn restriction has a part for this vehicle that depends on the hour."""
    keys = ["restriction", *(f"restriction:{mode}" for mode in profile.modes)]
    texts = (tags.get(f"{key}:conditional") for key in keys)
    return any(text and not sizes.is_by_size(text) for text in texts)


def _directions(tags: Tagged, profile: Profile) -> tuple[bool, bool]:
    is_round = tags.get("junction") in ("roundabout", "circular")
    oneway = _first(tags, (f"oneway:{mode}" for mode in profile.modes))
    if oneway is None:
        oneway = tags.get("oneway", "yes" if is_round or tags.get("highway") == "motorway" else "")
        if "bicycle" in profile.modes and oneway in _YES and _has_contraflow(tags):
            oneway = "no"
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    return oneway not in _AGAINST, oneway not in _YES


def _has_contraflow(tags: Tagged) -> bool:
    return any(
        value in ("-1", "no") if key.endswith(":oneway") else value.startswith("opposite")
        for key, value in tags.items()
        if key.startswith("cycleway")
    )


def _access(tags: Tagged, profile: Profile, side: str, is_ferry: bool) -> int:
    if tags.get("impassable") == "yes" or "impassable" in map(tags.get, ("status", "smoothness")):
        return _CLOSED
    if tags.get("construction") == "yes":
        return _CLOSED
    keys, by_size = _access_keys(profile), _fit(tags, profile, side)
    if is_ferry:  # one that lists only walkers or cyclists takes no cars
        is_listed = any(_level(tags.get(mode, "no")) for mode in ("foot", "bicycle"))
        is_usual = "bicycle" in profile.modes or not is_listed
        is_usual |= tags.get("ferry") in ROADS or "vehicle" in tags
    else:
        is_usual = tags["highway"] in profile.roads and tags.get("service") != "emergency_access"
    is_too_slow = not profile.is_fast and (
        tags.get("motorroad") == "yes" or tags.get("highway", "").startswith("motorway")
    )
    if is_too_slow or not is_usual:
        # Only a word for this very kind of vehicle opens it, and not one for all vehicles.
        keys = keys[:1] if is_too_slow else [k for k in keys if k not in ("vehicle", "access")]
        return min(by_size, _level(_first(tags, sided(keys, side)) or "no"))
    level = _level(_first(tags, sided(keys, side)) or "yes")
    return min(by_size, _OPEN if level and not profile.keeps_out else level)


def _fit(tags: Tagged, profile: Profile, side: str) -> int:
    limits = sizes.exceeded(tags, profile, side)
    return min((_LOCAL if is_excepted else _CLOSED for is_excepted in limits), default=_OPEN)


def _speed(tags: Tagged, profile: Profile, side: str, is_ferry: bool) -> float:
    if is_ferry:
        return FERRY
    if _first(tags, _access_keys(profile)) == "dismount":
        return WALKING
    keys = f"maxspeed:{profile.modes[0]}", "maxspeed:advisory", "maxspeed"
    limits = [values.speed(_first(tags, sided([key], side)) or "") for key in keys]
    zones = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
    implied = (values.speed(tags[key]) for key in zones if key in tags)
    limit = min(filter(None, limits), default=None) or next(filter(None, implied), None)
    usual = profile.roads.get(tags["highway"], SIGNED)
    speed = profile.of_limit * limit if limit else usual
    return max(1, min(speed, profile.top_speed, profile.rough(tags)))


def _access_keys(profile: Profile) -> list[str]:
    return [profile.modes[0], *profile.stands_in, *profile.modes[1:], "access"]


def _first(tags: Tagged, keys: Iterable[str]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def _level(access: str) -> int:
    words = {word.strip() for word in access.split(";")}
    return _OPEN if words & ALLOWED else _LOCAL if words & LOCAL else _CLOSED
