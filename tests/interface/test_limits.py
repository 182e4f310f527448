"""A job that cannot fit is refused with its estimate, in a process whose memory is capped."""

import gzip
import json
import os
import re
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="caps the address space"),
]

# The cap is 2 GB above what the libraries take, so any of these jobs would hit it.
CAPPED = """
import contextlib, io, json, resource, sys
import fairk.theory, networkx, openpyxl, pandas, psutil, pyarrow.parquet
from fairk.cli import run

cap = psutil.Process().memory_info().vms + 2 * 10**9
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
results = {}
for name, arguments in json.loads(sys.argv[1]).items():
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        results[name] = run(["solve", *arguments.split()]), errors.getvalue()
print(json.dumps(results))
"""
JOBS = {
    "exact": ("many.npy -k 10 --method exact", "GB of memory.*'fast'"),
    "anchored": ("many.npy -k 10 --radii none --method anchored", "GB of memory.*'fast'"),
    "enumeration": ("some.npy -k 10 --method brute-force", r"10\^\d+ sets.*'exact'"),
    "model": ("some.npy -k 10 --radii none --method mip", "GB of memory.*'exact'"),
    "relaxation": ("many.npy -k 10 --radii none --method lp-round", "GB of memory"),
    "gzip": ("bomb.gz -k 1", "unpacks to at least.*GB"),
    "xlsx": ("bomb.xlsx -k 1", "unpacks to.*GB"),
    "npy": ("liar.npy -k 1", "declares 8,?000 GB|declares 8e"),
    "orlib": ("liar.txt --format orlib", "declares 9,000,000 nodes.*GB of memory"),
    "tsplib": ("liar.tsp -k 1", "declares 9,000,000 nodes.*GB of memory"),
    "lines": ("blank.gz -k 1", "lines of blank.gz needs about.*GB of memory"),
    "parquet": ("rows.parquet -k 1", "200,000,000 rows.*GB of memory.*Save a sample"),
    "geojson": ("features.gz -k 1", "GeoJSON.*GB of memory.*Save a sample"),
    "properties": ("own.json -k 1", "40,001 different attributes.*only the columns"),
    "line": ("line.gz -k 1", "longest line.*GB of memory"),
    "nodes": ("nodes.gz -k 1", "lines of nodes.gz.*GB of memory"),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("limits"), np.random.default_rng(0)
    np.save(folder / "many.npy", rng.normal(size=(200_000, 2)))
    np.save(folder / "some.npy", rng.normal(size=(4_000, 2)))
    (folder / "bomb.gz").write_bytes(gzip.compress(b"1,2\n" * 2**22) * 600)
    (folder / "blank.gz").write_bytes(gzip.compress(b"\n" * 2**22) * 10)
    with zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 10**8)
    with (folder / "liar.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    (folder / "liar.txt").write_text("9000000 1 5\n1 2 3\n")
    (folder / "liar.tsp").write_text("DIMENSION: 9000000\nEDGE_WEIGHT_TYPE: EUC_2D\n")
    zeros = pa.table({"x": np.zeros(10**6)})
    with pq.ParquetWriter(folder / "rows.parquet", zeros.schema) as writer:
        for _ in range(200):
            writer.write_table(zeros)
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}
    features = [point | {"properties": {f"p{at}": 1}} for at in range(40_000)]
    (folder / "own.json").write_text(json.dumps({"features": features}))
    for name, start, piece in (
        ("features.gz", '{"features": [', json.dumps(point) + ","),
        ("line.gz", "", "1.5,"),
        ("nodes.gz", "DIMENSION: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", "1 2 3\n"),
    ):
        megabyte = gzip.compress(piece.encode() * (10**6 // len(piece)))
        (folder / name).write_bytes(gzip.compress(start.encode()) + megabyte * 150)
    jobs = json.dumps({name: arguments for name, (arguments, _) in JOBS.items()})
    environment = {k: v for k, v in os.environ.items() if not k.startswith("FAIRK_")}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, jobs],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize("job", JOBS)
def test_refused_with_the_estimate(results, job):
    code, errors = results[job]
    assert code == 2 and re.search(JOBS[job][1], errors), errors
