"""The driver's sheet in HTML: a table on paper, and one small page for a phone."""

import html
import io
import re
import zipfile
from functools import lru_cache
from importlib.resources import files

from pillion.model.printable import printable
from pillion.model.problem import Notes
from pillion.model.route import Result
from pillion.write.activities import DRAWN_LEGS, FEW_LEGS, Itinerary, itineraries
from pillion.write.formats import Options
from pillion.write.stops import Stop, StopWording, one_line
from pillion.write.words import TITLES

NAVIGATION = "https://www.google.com/maps/dir/?api=1&amp;destination="
"""The one kind of link that opens a navigator on Android and on iOS alike."""
_PHONE_HEADER = re.compile(r"(?i)phone|\btel|mobil|handy|kom[oó]rk|\bcell|\bgsm|[ck]onta[ck]t")
_PHONE = re.compile(r"(?<![\w+])(\+?\(?\d(?:[ ()/-]{0,2}\d){6,14})(?!\w)")
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")
"""File names that Windows keeps for its devices."""
escape = lru_cache(10_000)(html.escape)
"""A large page has the same few names and times over and over."""


def phone_pages(plan: Result, options: Options) -> bytes:
    """A ZIP archive with a page for each driver."""
    guide, held, taken = StopWording(plan, options.language), io.BytesIO(), set[str]()
    before, after = phone_frame(options.language)
    with zipfile.ZipFile(held, "w") as archive:
        for itinerary in itineraries(plan, DRAWN_LEGS if plan.has_clock else FEW_LEGS):
            title = f"<title>{escape(guide.title(itinerary))}</title>"
            page = before + title + sheet_html(guide, itinerary, options.paths) + after
            name = f"{file_name(itinerary.name, taken)}.html"
            # With a fixed date, the same plan gives the same file.
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, page, zipfile.ZIP_DEFLATED)
    return held.getvalue()


def phone_frame(language: str) -> tuple[str, str]:
    """What stands before a phone page's title and sheet, and after. It has no script."""
    style = files(__package__).joinpath("drivers.css").read_text("utf-8")
    return (
        f'<!DOCTYPE html><html lang="{language}" class="phone"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="referrer" content="no-referrer"><meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
        f'<link rel="icon" href="data:,"><style>{style}</style>',
        "</html>\n",
    )


def file_name(vehicle: str, taken: set[str]) -> str:
    """A name that any system allows, and that is not yet `taken`."""
    base = " ".join(re.sub(r"[^\w-]+", " ", vehicle).split())[:50].strip() or "vehicle"
    name, copy = base, 1
    while name.casefold() in taken or _RESERVED.fullmatch(name):
        name = f"{base} ({(copy := copy + 1)})"
    taken.add(name.casefold())
    return name


def sheet_html(guide: StopWording, itinerary: Itinerary, paths: bool) -> str:
    words, stops = guide.words, list(guide.stops(itinerary))
    rows = [None if stop.kind == "heading" else _cells(guide, stop, paths) for stop in stops]
    used = [key for key in TITLES if any(row and row.get(key) for row in rows)]
    parts = [
        f'<section class="driver" lang="{words.language}"><h2>{escape(guide.title(itinerary))}</h2>'
        f"<p>{escape(guide.outline(itinerary))}</p>{notes_html(guide.driver_notes(itinerary))}"
        f"<table><thead><tr>{''.join(f'<th>{words.title(key)}' for key in used)}<tbody>"
    ]
    for stop, row in zip(stops, rows, strict=True):
        if row is None:
            parts.append(f"<tr class=heading><td colspan={len(used)}>{escape(stop.task)}")
        elif stop.position is None:
            # A pause has nothing beyond its place, so that gets the rest of the row.
            wide = len(used) - used.index("place")
            parts.append(f"<tr class=s-{stop.kind}><td class=c-time>{row['time']}")
            parts.append(f"<td class=c-task>{row['task']}<td colspan={wide}>{row['place']}")
        else:
            cells = "".join(f"<td class=c-{key}>{row.get(key, '')}" for key in used)
            parts.append(f"<tr class=s-{stop.kind}>{cells}")
    parts.append("</table>")
    if itinerary.is_cut:
        parts.append(f"<p>{words.cut}</p>")
    if guide.figures.manner:
        parts.append(f"<p class=aside>{words.straight}</p>")
    if any(row and "class=go" in row["place"] for row in rows):
        parts.append(f'<p class="aside go">{words.cars_only}</p>')
    return "".join(parts) + "</section>"


def notes_html(notes: Notes) -> str:
    """A telephone number becomes a link that dials it."""
    items = []
    for header, cell in notes:
        parts = _PHONE.split(one_line(cell))
        is_phone = _PHONE_HEADER.search(header)
        for at, part in enumerate(parts):
            parts[at] = escape(part)
            if at % 2 and (is_phone or part.startswith("+")):
                digits = re.sub(r"\(0\)|[^\d+]" if part[0] == "+" else r"\D", "", part)
                parts[at] = f'<a href="tel:{digits}">{parts[at]}</a>'
        items.append(
            f"<span class=note><i>{escape(printable(header))}:</i> {''.join(parts)}</span> "
        )
    return "".join(items)


def _cells(guide: StopWording, stop: Stop, paths: bool) -> dict[str, str]:
    figures, cells = guide.figures, {"task": stop.task}
    if stop.start is not None and stop.end is not None:
        first = figures.clock(stop.start, stop.start if figures.goes_by_day else None)
        last = figures.clock(stop.end, stop.start)
        until = "" if first.endswith(last) else f"<span>–{last}</span>"
        cells["time"] = f"<b>{first}</b>{until}"
    if stop.position is None:
        return cells | {"place": escape(stop.place)}
    cells["place"] = _place_html(guide, stop.place, stop.position, stop.kind != "start")
    if stop.goods:
        cells["goods"] = f"<b>{escape(stop.goods)}</b>{notes_html(stop.notes)}"
    if window := stop.window:
        cells["window"] = f"<i>{guide.words.title('window')}: </i>{window.text}"
        if window.spare is not None:
            spare = guide.spare_text(window.spare)
            cells["window"] += f" <span{' class=tight' if window.is_tight else ''}>{spare}</span>"
    if stop.drive:
        # A narrow column may break the line only between the length and the time.
        parts = escape(guide.drive_text(stop.drive)).split(", ")
        drive = ", ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)
        # On paper, the leg's number ties it to the sketch.
        cells["drive"] = f"<i>{guide.words.title('drive')}: </i><u>{stop.drive.leg}</u>{drive}"
    if paths and stop.drive:
        cells["via"] = escape(guide.via(stop.drive))
    return cells


def _place_html(guide: StopWording, name: str, position: int, is_linked: bool) -> str:
    cell = f"<b>{escape(name)}</b>"
    if address := guide.address(position):
        cell += f"<span>{escape(address)}</span>"
    if is_linked and (target := guide.destination(position)):
        cell += f'<a class=go href="{NAVIGATION}{target}">{guide.words.navigate}</a>'
    return cell
