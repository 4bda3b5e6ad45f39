"""For read/osm/network.py."""

from typing import Any

Places = Any
