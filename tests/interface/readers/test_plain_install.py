"""Without the extra "geo", plain points are read as with it, and all else names the extra."""

import sys

import pytest
from input_forms import (
    MISSING,
    NORTH,
    PEOPLE,
    PLANE,
    cost,
    csv,
    geojson,
    geoparquet,
    multipoint,
    projected,
    projjson,
    wkb,
)  # fmt: skip

import fairk

KM = pytest.approx(111.194, abs=0.001)
FAR = [(x + 2_600_000, y + 1_200_000) for x, y in PLANE]
AREA = "01030000000100000004000000" + "00" * 64
READ = [
    (csv("WKT", [f"POINT ({x} {y})" for x, y in PLANE]), {}, 10),
    (csv("WKT", [f"POINT Z ({x} 0 {y})" for x, y in PLANE]), {}, 10),
    (csv("x,y,geom", [(*p, wkb(p).hex()) for p in PLANE]), {}, 10),
    (csv("lon,lat,geom", [(*p, AREA) for p in NORTH]), {"metric": "haversine"}, KM),
    (geojson(NORTH), {}, KM),
    (geojson([[p] for p in NORTH], kind="MultiPoint"), {}, KM),
    (geojson(NORTH, "urn:ogc:def:crs:OGC:1.3:CRS84"), {}, KM),
    (geojson(NORTH, "EPSG:4269"), {}, KM),
    (geojson(NORTH, "EPSG:4674"), {"metric": "haversine"}, KM),
    (geojson(PLANE, "EPSG:3857"), {}, 10),
    (geojson(FAR, "EPSG:2056"), {}, 10),
    (geojson(FAR, "EPSG:2056"), {"candidates": geojson(FAR[1:], "urn:ogc:def:crs:EPSG::2056")}, 10),
    (
        geojson(FAR, "EPSG:2056", [{"lon": x, "lat": y} for x, y in NORTH]),
        {"metric": "haversine"},
        KM,
    ),
    (geoparquet(list(map(wkb, PLANE)), None, people=PEOPLE), {}, 10),
    (geoparquet(list(map(wkb, PLANE)), projjson(2056)), {}, 10),
    (geoparquet(list(map(wkb, NORTH)), MISSING), {}, KM),
    (geoparquet(list(map(wkb, NORTH)), projjson(4326)), {"metric": "haversine"}, KM),
]
NEED_THE_EXTRA = [
    (geojson(NORTH, "EPSG:4674"), {}, KM),
    (geoparquet(list(map(multipoint, PLANE)), people=PEOPLE), {}, 10),
    (csv("geom,people", [(wkb(p).hex(), 1) for p in PLANE]), {}, 10),
    (geojson(NORTH), {"candidates": geojson(projected(NORTH), "EPSG:32631")}, KM),
    (geojson(projected(NORTH), "EPSG:32631"), {"metric": "haversine"}, KM),
]


def uninstall(monkeypatch):
    for library in ("shapely", "pyproj"):
        monkeypatch.setitem(sys.modules, library, None)


@pytest.mark.parametrize(("data", "options", "expected"), READ, ids=range(len(READ)))
def test_read_without_the_extra(monkeypatch, data, options, expected):
    uninstall(monkeypatch)
    assert cost(data, **options) == expected


@pytest.mark.parametrize(
    ("data", "options", "expected"), NEED_THE_EXTRA, ids=range(len(NEED_THE_EXTRA))
)
def test_the_extra_is_named_and_helps(monkeypatch, data, options, expected):
    assert cost(data, **options) == expected
    uninstall(monkeypatch)
    with pytest.raises(fairk.InputError, match=r"pip install 'fairk\[geo\]'"):
        cost(data, **options)
