"""Reads the drivable segments of an extract. No other module touches osmium."""

import os
from array import array
from typing import NamedTuple

import numpy as np
import osmium

from pillion.model.arrays import Floats, Ints, Mask, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_PLACES
from pillion.read.osm.tags import blocks_cars, directions
from pillion.read.source import check_size


class Streets(NamedTuple):
    """Straight segments between nodes, in the order of their ways."""

    ids: Ints
    lonlat: Floats
    tails: Ints
    heads: Ints
    oneway: Mask


def read_streets(path: str) -> Streets:
    try:
        check_size(path, os.path.getsize(path))
        with open(path, "rb") as stream:
            start = stream.read(64)
        # The format follows the content; only compressed XML is left to its extension.
        is_packed = path.endswith((".gz", ".bz2"))
        form = "pbf" if b"OSMHeader" in start else "" if is_packed else "osm"
        # An absolute path, since osmium would fetch one that looks like an address.
        return _read(osmium.io.File(os.path.abspath(path), form), path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: this is not a readable OpenStreetMap file ({error})") from None


def _read(file: osmium.io.File, path: str) -> Streets:
    # Ways first and nodes second, so that neither the file's order nor its ids matter.
    refs, sizes, one_ways = array("q"), [], []
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(
        osmium.filter.KeyFilter("highway")
    ):
        assert isinstance(way, osmium.osm.Way)
        forward, backward = directions(dict(way.tags))
        if (forward or backward) and way.visible:
            nodes = [node.ref for node in way.nodes]
            refs.extend(nodes if forward else nodes[::-1])
            sizes.append(len(nodes))
            one_ways.append(forward != backward)
            if len(refs) > MAX_PLACES:
                raise InputError(f"{path}: more than {MAX_PLACES:,} road nodes, which is the limit")
    ids, nodes_of_ways = np.unique(ints(refs), return_inverse=True)
    lonlat = _locations(file, ids)

    way_of = np.repeat(np.arange(len(sizes)), ints(sizes))
    tails, heads = nodes_of_ways[:-1], nodes_of_ways[1:]
    # A way is cut, never bridged, where a node is missing from the extract or stops cars.
    is_known = ~np.isnan(lonlat[:, 0])
    kept = (way_of[:-1] == way_of[1:]) & is_known[tails] & is_known[heads] & (tails != heads)
    if not kept.any():
        raise InputError(f"{path}: there is no road in it that a car may use")
    return Streets(ids, lonlat, tails[kept], heads[kept], np.array(one_ways)[way_of[1:]][kept])


def _locations(file: osmium.io.File, ids: Ints) -> Floats:
    lonlat = np.full((len(ids), 2), np.nan)
    positions = {node: position for position, node in enumerate(ids.tolist())}
    nodes = osmium.FileProcessor(file, osmium.osm.NODE)
    if len(ids) and ids[0] >= 0 and ids[-1] < 2**40:  # the filter is a bit set
        nodes = nodes.with_filter(osmium.filter.IdFilter(positions))
    for node in nodes:
        assert isinstance(node, osmium.osm.Node)
        if node.id in positions and (location := node.location).valid():
            is_barred = "barrier" in node.tags and blocks_cars(dict(node.tags))
            lonlat[positions[node.id]] = np.nan if is_barred else (location.lon, location.lat)
    return lonlat
