"""From an extract and the places of a job to the travel between them."""

from pillion.model.errors import InputError
from pillion.model.timing import Timing
from pillion.model.travel import Travel
from pillion.read.osm.extract import read_streets as read_extract
from pillion.read.osm.network import largest_part, roads_between
from pillion.read.osm.request import Stops, Vehicle
from pillion.read.osm.snap import check_on_map, snap
from pillion.read.tables.reading import Reading, quoted


def read_streets(
    path: str, stops: Stops, vehicle: Vehicle, reading: Reading
) -> tuple[Travel, Timing | None]:
    """The timing is None without a profile. Lines for the report go to `reading.notes`."""
    if vehicle.profile or not (stops.lonlat == stops.lonlat).all():
        raise InputError(f"{path}: profiles and addresses are not supported")

    def describe(at: int) -> tuple[str, str]:
        return stops.where(at), quoted(stops.names[at])

    streets = read_extract(path)
    check_on_map(streets, stops.lonlat, describe, reading)
    streets, nodes = snap(largest_part(streets, path), stops.lonlat, describe)
    return roads_between(streets, stops.names, nodes), None
