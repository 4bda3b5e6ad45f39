"""Files of kinds that are not read as tables, named for what they are."""

import io
import re
import zipfile

from pillion.model.errors import InputError
from pillion.read.source import check_size

_EXPORT = "save its table as CSV or xlsx"
_UNPACK = "unpack it first"
_FRAME = "save it as CSV, or in Python pass its DataFrame"
_OSM = "an OpenStreetMap extract", "give it as --osm FILE"
_BY_START = {
    rb"%PDF": ("a PDF document", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", _EXPORT),
    rb"\x1f\x8b": ("a gzip archive", _UNPACK),
    rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd": ("a compressed archive", _UNPACK),
    rb"PAR1[\0-\x1f]": ("a Parquet file", _FRAME),
    rb"ARROW1\0": ("an Arrow file", _FRAME),
    rb"SQLite format 3\0": ("an SQLite database or a GeoPackage", "export it as CSV or GeoJSON"),
    rb"\0\0\x27\x0a": ("a shapefile", "export it as GeoJSON or CSV"),
    rb"\x93NUMPY": ("a NumPy array", "save it as CSV, or in Python pass it to Matrix"),
    rb"\x80[\2-\5]": ("a Python pickle", _EXPORT),
    rb"\x89HDF": ("an HDF5 or OMX file", _EXPORT),
    rb"(?s).{4,8}OSMHeader": _OSM,
    rb"\{\\rtf": ("an RTF document", _EXPORT),
}
_BY_TEXT = {
    r"version https://git-lfs": ("a Git LFS pointer", "fetch the file itself with git lfs pull"),
    r"(?is)\s*(<\?xml.*?)?<osm\b": _OSM,
    r"(?is)\s*(<\?xml.*?)?(<!doctype html|<html|<table)": ("a web page", _EXPORT),
    r"(?s)\s*<\?xml": ("an XML file, but neither GPX nor KML", _EXPORT),
    r"(?s)\s*<NUMBER OF ZONES>.*\nOrigin\s": (
        "a TNTP trip table",
        "give rows of from, to and count",
    ),
    r"(?s)\s*(NAME|TYPE|COMMENT)\s*:.*\nDIMENSION\s*:": (
        "a TSPLIB file, which holds a whole problem",
        "give it alone, as in pillion solve FILE",
    ),
    r"(?s).{0,80}\nVEHICLE\s+NUMBER\s+CAPACITY": (
        "a Solomon instance, whose vehicles carry several loads at once",
        "Pillion needs a table of orders with from and to",
    ),
    r"\d+([ \t]+\d+){2}\s+0([ \t]+-?\d+){8}\s*\n1([ \t]+-?\d+){8}\s*\n": (
        "a Li and Lim instance, whose vehicles carry several loads at once",
        "Pillion needs a table of orders with from and to",
    ),
    r"(c\b.*\n)*p sp \d+ \d+": (
        "a DIMACS graph",
        "give rows of from, to and length, with --oneway",
    ),
}


def refusal(name: str, kind: str, advice: str) -> InputError:
    return InputError(f"{name}: this is {kind}; {advice}")


def refuse_binary(data: bytes, name: str) -> None:
    for start, (kind, advice) in _BY_START.items():
        if re.match(start, data[:40]):
            raise refusal(name, f"{kind}, not a text file or a workbook", advice)


def refuse_text(text: str, name: str) -> None:
    for start, about in _BY_TEXT.items():
        if re.match(start, text[:2000]):
            raise refusal(name, *about)


def unzipped_kml(data: bytes, name: str) -> bytes | None:
    """The KML in a KMZ file; None for what may be a workbook. Any other archive is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.namelist()
            for member in (each for each in members if each.lower().endswith(".kml")):
                check_size(name, archive.getinfo(member).file_size, "the unpacked file")
                return archive.read(member)
    except InputError:
        raise
    except Exception:  # damaged, which the workbook's reader says
        return None
    if "word/document.xml" in members:
        raise refusal(name, "a Word document", _EXPORT)
    if any(member.endswith(".iwa") for member in members):
        raise refusal(name, "an Apple Numbers document", _EXPORT)
    if not any(member.startswith("xl/") or member == "content.xml" for member in members):
        raise refusal(name, f"a zip archive of {', '.join(map(repr, members[:4]))}", _UNPACK)
    return None
