"""Puts the page together. Leaflet is inside, so it fetches nothing but tiles, on request."""

import base64
import hashlib
import json
import re
from html import escape
from importlib.resources import files
from string import Template

from pillion.model.route import Result
from pillion.write.formats import Options
from pillion.write.headline import title
from pillion.write.map.canvas import framed_canvas
from pillion.write.page.data import TILES, PageContent, page_data
from pillion.write.page.drivers import phone_frame, sheet_html
from pillion.write.page.panels import OSM_LINK, basis, credit_html, headline, sheets, side_panels
from pillion.write.palette import COLOURS, has_own_colours
from pillion.write.stops import StopWording

_SCRIPTS = "plan.js shapes.js marks.js rulers.js map.js timeline.js print.js page.js".split()
_STYLES = ("page.css", "map.css", "drivers.css", "print.css")


def page_html(plan: Result, options: Options) -> str:
    listing = PageContent(plan)
    figures, (canvas, bands, width_note) = listing.figures, framed_canvas(plan)
    data = page_data(listing, canvas, bands)
    data |= {"phoneFrame": phone_frame(options.language), "tilesCredit": OSM_LINK}
    guide = listing.guide
    if options.language != guide.words.language:
        guide = StopWording(plan, options.language, listing.paths)
    papers = (sheet_html(guide, each, options.paths) for each in listing.itineraries)
    script = "\n".join(
        [_leaflet("leaflet.js"), '(() => {"use strict";', *map(_own, _SCRIPTS), "})();"]
    )
    classes = ["fleet" if plan.has_clock else "round"]
    if has_own_colours(len(listing.itineraries)):
        classes.append("own-colours")
    if bands:
        classes.append("flow")
    return Template(_own("page.html")).substitute(
        title=escape(title(plan, figures)),
        classes=" ".join(classes),
        headline=headline(plan, figures),
        basis=basis(plan),
        panels="\n".join(side_panels(listing)),
        papers="\n".join(papers),
        sheets="\n".join(sheets(listing)),
        notes=credit_html(" · ".join(filter(None, [width_note, canvas.note]))),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        variables="".join(f"--{name}:{colour};" for name, colour in COLOURS.items())
        + f"--digits:{len(str(max((step.leg for step in listing.steps), default=1)))};"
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
