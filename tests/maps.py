"""Small extracts, written on a grid whose unit is the side of a block."""

from xml.sax.saxutils import quoteattr

import numpy as np

from pillion.read.osm.request import Stops, StreetVehicle
from pillion.read.osm.streets import read_streets
from pillion.read.tables.reading import Reading

SIDE = 111.195
"""Metres in a thousandth of a degree."""


def tagged(text):
    """From "key=value key=value", where ~ stands for a space."""
    pairs = (tag.replace("~", " ").split("=", 1) for tag in text.split())
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


def extract(nodes, ways, relations=()):
    """Nodes map ids to (x, y) or (x, y, tags). Ways, numbered from 1, are (nodes, tags).

    Relations are (members, tags), with members such as "from:w1 via:n5 to:w2".
    """
    parts = [
        f'<node id="{n}" lat="{y / 1000:.7f}" lon="{x / 1000:.7f}">{tagged(" ".join(tags))}</node>'
        for n, (x, y, *tags) in nodes.items()
    ]
    for number, (refs, tags) in enumerate(ways, 1):
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        parts.append(f'<way id="{number}">{listed}{tagged(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        listed = "".join(
            f'<member type="{"node" if ref[0] == "n" else "way"}" ref="{ref[1:]}" role="{role}"/>'
            for role, ref in (member.split(":") for member in members.split())
        )
        parts.append(f'<relation id="{number}">{listed}{tagged(tags)}</relation>')
    return f'<osm version="0.6">{"".join(parts)}</osm>'


def places(**spots):
    rows = (f"{name},{y / 1000:.7f},{x / 1000:.7f}" for name, (x, y) in spots.items())
    return "\n".join(["name,lat,lon", *rows])


def read(folder, osm, spots, *vehicle, **options):
    """The travel and the report's lines, for stops named 0, 1, ..."""
    (path := folder / "m.osm").write_bytes(osm if isinstance(osm, bytes) else osm.encode())
    stops = Stops([str(at) for at in range(len(spots))], np.array(spots) / 1000, "row {}".format)
    reading = Reading()
    return read_streets(
        str(path), stops, StreetVehicle(*vehicle, **options), reading
    ), reading.notes


def route_by(monkeypatch, method):
    """Let any map be routed in one way: "plain", "search" or "hierarchy"."""
    monkeypatch.setattr("pillion.read.osm.streets.SMALL", 10**9 if method == "plain" else 0)
    budget = 10**9 if method == "search" else -1
    monkeypatch.setattr("pillion.travel.streets.search.HIERARCHY_COST", budget)


def blocks(travel):
    """The lengths between all stops."""
    stops = np.arange(len(travel.positions))
    return np.round(travel.table(stops, stops) / 100 / SIDE, 2).tolist()
