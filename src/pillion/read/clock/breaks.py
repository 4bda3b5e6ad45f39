"""Rules on breaks and rests, as `45min after 4h30 driving, 30min at 11:00-13:00`, or `eu`."""

import re

from pillion.model.fleet import MAX_BREAK_RULES, BreakRule
from pillion.model.moments import DAY
from pillion.read.clock.durations import Unreadable, parse_duration
from pillion.read.clock.ranges import daily_range, parse_span
from pillion.read.patterns import regex

PRESETS = {
    "eu": "45min after 4h30 driving, 45min after 6h work, 11h after 9h driving, 11h after 13h",
    "us": "30min after 8h driving, 10h after 11h driving, 10h after 14h",
}
"""docs/breaks.md says how these follow from the laws."""
NO_BREAKS = frozenset(["none", "no", "0"])
_LONGEST_TEXT = 600
"""In characters. It keeps the patterns quick, and has room for any list of rules."""
_MEASURES = {"driving": "driving", "drive": "driving", "work": "work", "working": "work"}
_RULE = regex(
    r"(?P<pause>.+?)(?: (?:break|rest|pause))? "
    rf"(?:at (?P<window>.+)|after (?P<limit>.+?)(?: (?:of )?(?P<measure>{'|'.join(_MEASURES)}))?)"
)
_EXAMPLES = (
    "eu, us, or a rule such as '45min after 4h30 driving', '30min after 6h work', "
    "'11h after 13h' or '30min at 11:00-13:00'"
)


def parse_breaks(text: str, unit: str) -> tuple[BreakRule, ...]:
    """The different rules of a list, with its presets written out."""
    text = " ".join(text.replace("\n", ";").lower().split())
    if text in NO_BREAKS:
        return ()
    parts = _parts(text) if len(text) <= _LONGEST_TEXT else []
    if not parts:
        raise Unreadable(f"is not {_EXAMPLES}")
    rules: dict[BreakRule, BreakRule] = {}
    for part in (each for typed in parts for each in _parts(PRESETS.get(typed, typed))):
        try:
            rule = _rule(part, unit)
        except Unreadable as cause:
            raise Unreadable(f"has {part!r}, which {cause}" if parts[1:] else cause) from None
        rules.setdefault(rule._replace(text=""), rule)
    if len(rules) > MAX_BREAK_RULES:
        raise Unreadable(f"makes {len(rules)} rules; a vehicle can have {MAX_BREAK_RULES}")
    return tuple(rules.values())


def looks_like_breaks(text: str) -> bool:
    words = re.findall(r"\w+", text.lower())
    return any(word in ("after", "at", *PRESETS) for word in words)


def _parts(text: str) -> list[str]:
    text = re.sub(r"((?:^|[,;] ?|after )[0-9]+),(?=[0-9])", r"\1.", text)  # a decimal comma
    return [part.strip() for part in re.split(r"[,;+]| and ", text) if part.strip()]


def _rule(text: str, unit: str) -> BreakRule:
    if not (found := _RULE.fullmatch(text)):
        raise Unreadable(f"is not {_EXAMPLES}")
    pause = _duration(found["pause"], unit)
    if not found["window"]:
        measure = _MEASURES.get(found["measure"], "span")
        return BreakRule(pause, measure, _duration(found["limit"], unit), text=text)
    if pause >= DAY:
        raise Unreadable("leaves no time for work, since that pause is due on every day")
    try:
        span = parse_span(found["window"])
    except Unreadable:
        span = None
    if not span or not all(span) or not (window := daily_range(span)):
        raise Unreadable(f"has {found['window']!r}, not times of day such as 11:00-13:00")
    if window[1] - window[0] >= DAY:
        raise Unreadable("has a window of a whole day; end it by 23:59")
    return BreakRule(pause, "clock", window=window, text=text)


def _duration(text: str, unit: str) -> int:
    try:
        seconds = parse_duration(text, unit)
    except Unreadable:
        raise Unreadable(f"has {text!r} where a duration such as 45min or 4h30 belongs") from None
    if not seconds:
        raise Unreadable(f"has {text!r} where a duration over 0 belongs")
    return seconds
