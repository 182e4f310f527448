"""Text that is no table: GeoJSON, networkx's edge lists, and the formats that are refused."""

import ast
import json
import re
from collections.abc import Iterable
from typing import Any

from fairk.theory.distances.systems import DEGREES, one_system

from .source import Source
from .table import Table
from .tabulating import table_from_records

_TABLE = "Load it with {}, and pass the table to fairk.read_instance or save it as CSV.".format
_GRAPH = "Load it with {}, and pass that to Instance.from_graph.".format
_EDGES = "Save its edges as CSV, under the header u,v,length."
#: What a file starts with, what that makes it, and the way forward.
FOREIGN_TEXT = (
    (r"\A%%MatrixMarket", "a Matrix Market file", _GRAPH("scipy.io.mmread")),
    (r"^p\s+[a-z ]+\s\d+(\s+\d+)?\s*$(?=\n(c.*\n|\n)*[aen] )", "a DIMACS file", _EDGES),
    (r"^\s*graph\s*\[", "GML", _GRAPH("networkx.read_gml")),
    (r"^\*vertices\s", "a Pajek file", _GRAPH("networkx.read_pajek")),
    (r"^(strict )?(di)?graph\b.*\{|\A(33D32945|LEDA\.|<NUMBER)", "DOT, STP, LEDA or TNTP", _EDGES),
    (r"\A\s*<(\?xml|!doctype|kml|gpx|gexf|html|table)", "XML", "Export it as CSV or GeoJSON."),
    (r'^\{\s*"|\A\s*(\[\s*[\[{]|\[[-\d.,\se]*\]\s*$)', "plain JSON", _TABLE("json.load")),
    (r"\A\S+( \d+:[-.\de]+){2,}\s*$", "a LIBSVM file", _TABLE("scikit-learn")),
    (r"^param\s.*:=|\A#NEXUS|\Ancols\s+\d", "AMPL, NEXUS or a raster", "Save the numbers as CSV."),
)
FOREIGN_BYTES = (
    (r"\A(SQLite format|\0\0'\n|fgb\x03)", "a GIS layer", _TABLE("geopandas.read_file")),
    (r"\AARROW1", "a Feather file", _TABLE("pyarrow.feather.read_table")),
    (r"\A(\x89HDF|MATLAB 5|\x80[\x02-\x05])", "HDF5, MATLAB or a pickle", _TABLE("Python")),
    (r"\A\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "Save it as .xlsx or CSV."),
)
_NODE = r"(\([^()]*\)|[^\s,;]+)[\s,;]+"
_EDGE = re.compile(rf"^{_NODE}{_NODE}(\{{(?:'.*)?\}})\s*$")


def reject_foreign(start: str, formats: Iterable[tuple[str, str, str]], source: Source) -> None:
    is_edge_list = source.format == "edges" and start.startswith("%%MatrixMarket matrix coord")
    for signature, name, remedy in () if is_edge_list else formats:
        if re.search(signature, start, re.MULTILINE | re.IGNORECASE):
            raise source.error(f"it looks like {name}, which fairk does not read. {remedy}")


def table_from_networkx(text: str, source: Source) -> Table | None:
    """From the lines of ``networkx.write_edgelist``, such as: a b {'weight': 2}."""
    if not _EDGE.fullmatch(re.sub(r"(?m)^#.*", "", text[:10_000]).lstrip().partition("\n")[0]):
        return None
    source.require_memory(600 * text.count("\n") + 5 * len(text), "the edges")
    lines, records = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.startswith("#"):
            try:
                [(u, v, data)] = _EDGE.findall(line)
                data = re.sub(r"\b(?:np\.\w+|Decimal)\(([^()]*)\)", r"\1", data)
                records.append({"u": u, "v": v} | ast.literal_eval(data) | {"u": u, "v": v})
            except (ValueError, SyntaxError, TypeError, RecursionError):
                raise source.error(
                    f"line {number} is not two nodes and a dict of plain values. Write the file "
                    "with networkx.write_graphml, or pass the graph to Instance.from_graph."
                ) from None
            lines.append(number)
    return table_from_records(records, lines, "line", source)


def table_from_geojson(text: str, source: Source) -> Table | None:
    """A row per feature: its properties, and its shape under "geometry"."""
    if not (text[:1000].lstrip().startswith("{") and '"Feature' in text):
        return None
    source.require_memory(2 * len(text) + 150 * text.count(","), "the GeoJSON")
    try:
        # Numbers stay text, so that names stay as typed.
        whole = json.loads(text, parse_int=str, parse_float=str)
        records, systems = [], set()
        for feature in whole.get("features", [whole]):
            shape, properties = feature["geometry"] or {}, feature.get("properties") or {}
            records.append({"id": feature.get("id")} | properties | {"geometry": _shape(shape)})
            # RFC 7946 knows only degrees. Older files name a system, on any of the three levels.
            crs = shape.get("crs") or feature.get("crs") or whole.get("crs")
            systems.add(
                str(*list(crs["properties"].values())[:1]) if crs else DEGREES * bool(shape)
            )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise source.error(f"it is not valid GeoJSON ({error}). Export it again.") from None
    if not records:
        raise source.error("there is no data in it.")
    table = table_from_records(records, range(len(records)), "feature", source)
    table.find("geometry", "").system = one_system(systems) or DEGREES
    return table


def _shape(geometry: dict[str, Any]) -> str:
    """A third number is a height above the map, and no coordinate of it."""
    kind, position = str(geometry.get("type", "")).upper(), geometry.get("coordinates", [])
    if kind == "MULTIPOINT" and len(position) == 1:
        kind, position = "POINT", position[0]
    return f"POINT ({' '.join(position[:2])})" if kind == "POINT" else kind and f"{kind} (…)"
