"""Puts the page together. Leaflet is inside, so it fetches nothing but tiles, on request."""

import base64
import hashlib
import json
import re
from html import escape
from importlib.resources import files
from string import Template

from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.figures import Readable
from pillion.write.headline import title
from pillion.write.map.traffic import framed_canvas
from pillion.write.page.data import TILES, page_data, paths_of
from pillion.write.page.panels import headline, left_behind, sheets
from pillion.write.palette import COLOURS, has_own_colours
from pillion.write.tours import tours_of

_SCRIPTS = (
    "plan.js",
    "shapes.js",
    "marks.js",
    "rulers.js",
    "map.js",
    "timeline.js",
    "print.js",
    "page.js",
)
_STYLES = ("page.css", "map.css", "print.css")


def page_html(plan: Result) -> str:
    figures = Readable(plan)
    tours = tours_of(plan, figures)
    paths = paths_of(plan, tours)
    canvas, bands, width_note = framed_canvas(plan)
    data = page_data(plan, figures, tours, paths, canvas, bands)
    script = "\n".join(
        [_leaflet("leaflet.js"), '(() => {"use strict";', *map(_own, _SCRIPTS), "})();"]
    )
    classes = ["fleet" if isinstance(plan, Schedule) else "round"]
    classes += ["own-colours"] * has_own_colours(len(tours.each)) + ["flow"] * bool(bands)
    return Template(_own("page.html")).substitute(
        title=escape(title(plan, figures)),
        classes=" ".join(classes),
        headline=headline(plan, figures),
        left=left_behind(plan),
        sheets="\n".join(sheets(plan, tours, paths)),
        notes=escape(" · ".join(filter(None, [width_note, canvas.note]))),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        variables="".join(f"--{name}:{colour};" for name, colour in COLOURS.items())
        + f"--digits:{max((len(str(t.entries[-1].number)) for t in tours.each), default=1)};"
        + f'--unit:" {re.sub(r"[^A-Za-z]", "", figures.unit)}";',
        style="\n".join([_leaflet("leaflet.css"), *map(_own, _STYLES)]),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        tiles=TILES if canvas.is_lonlat else "",
    )


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _leaflet(name: str) -> str:
    """Without its mentions of files that are not in the page."""
    text = files("xstatic.pkg.leaflet").joinpath("data", name).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=.*|(?m:^\s*[\w-]+: url\(.*)", "", text)
