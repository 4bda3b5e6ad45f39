"""From an extract and a list of places to the travel between them."""

from pillion.model.travel import Travel
from pillion.read.osm.request import Stops, Vehicle
from pillion.read.osm.streets import read_streets
from pillion.read.tables.places import Places
from pillion.read.tables.reading import Reading


def read_osm(path: str, places: Places, used: list[int], reading: Reading) -> Travel:
    names = [places.names.places[position] for position in used]
    stops = Stops(names, places.coordinates[used], lambda at: places.where(used[at]))
    return read_streets(path, stops, Vehicle(), reading)[0]
