"""Damaged and oversized files give a result or a message, quickly and in little memory."""

import contextlib
import gzip
import io
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.formats.catalogues.access_report import read_access
from blastoff.formats.catalogues.sites import read_sites
from blastoff.formats.catalogues.target_filters import TargetFilters
from blastoff.formats.catalogues.targets import read_targets
from blastoff.formats.tables import table

JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\t",
    b"\xff",
    b"\0",
    b"-",
    b"1e999",
    b"nan",
    b"[",
    b"9" * 30,
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(JUNK) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


@pytest.fixture(scope="module")
def originals(samples):
    files = {name: text.encode() for name, text in samples.items()}
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in samples["fires"].splitlines():
        book.active.append(line.split(","))
    book.save(content)
    packed = {"gzip": gzip.compress(files["fires"], mtime=0), "zip": zipped({"a": files["fires"]})}
    return files | packed | {"xlsx": content.getvalue()}


@pytest.mark.parametrize(
    "name", ["fires", "hurdat", "geojson", "stk", "gmat", "gzip", "zip", "xlsx"]
)
@settings(max_examples=50)
@given(edits=EDITS, skip=st.booleans())
def test_damage_never_gives_a_traceback(originals, tmp_path_factory, name, edits, skip):
    content, path = originals[name], tmp_path_factory.getbasetemp() / "damaged"
    for share, removed, added in edits:
        at = int(share * len(content))
        content = content[:at] + added + content[at + removed :]
    path.write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", BlastoffWarning)
        with contextlib.suppress(InputError):
            report = read_access(path, skip_bad_rows=skip)
            assert (report.start <= report.end).all()
        with contextlib.suppress(InputError):
            assert (np.abs(read_sites(path, skip_bad_rows=skip).lon_deg) <= 180).all()
        with contextlib.suppress(InputError):
            targets = read_targets(path, TargetFilters(skip_bad_rows=skip, first_year=1900))
            assert (np.abs(targets.lat_deg) <= 90).all()
            assert targets.probabilities.sum() == pytest.approx(1)


def test_a_download_cut_short_is_refused(originals, tmp_path):
    for name in ("gzip", "zip", "xlsx", "geojson", "hurdat"):
        (tmp_path / name).write_bytes(originals[name][:-60])
        with pytest.raises(InputError):
            read_targets(tmp_path / name)


def test_too_many_rows_are_refused(sample, monkeypatch):
    monkeypatch.setattr(table, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="over the limit of 3 rows"):
        read_targets(sample("fires"))


UNDER_A_CAP = """
import resource, sys
from blastoff.errors import InputError
from blastoff.formats.catalogues.targets import read_targets
from blastoff.core.text import read_text
resource.setrlimit(resource.RLIMIT_AS, (700 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20,) * 2)
for path in sys.argv[1:]:
    try:
        (read_text if path.endswith(".tle") else read_targets)(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap")
@pytest.mark.system
def test_bombs_and_huge_files_are_refused_under_a_memory_cap(tmp_path):
    rows, zeros = gzip.compress(b"1,2\n" * (1 << 20)), b"0" * (8 << 20)
    files = {
        "rows.gz": (gzip.compress(b"lat,lon\n") + rows * 2000, "zip bomb"),
        "text.tle": (rows * 2000, "zip bomb"),
        "bomb.zip": (zipped({"a.csv": zeros}), "zip bomb"),
        "bomb.xlsx": (zipped({"[Content_Types].xml": zeros}), "zip bomb"),
        "nested.zip": (zipped({"a.gz": rows}), "archive within an archive"),
        "line.csv": (b"lat,lon\n" + zeros[: 3 << 20], "characters long"),
        "deep.json": (b'{"a":' * 100_000, "not whole JSON"),
        "huge.csv": (b"lat,lon\n", "more than 4,096 MB"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge.csv").open("r+b") as sparse:
        sparse.truncate(5 << 30)
    command = [sys.executable, "-c", UNDER_A_CAP, *(tmp_path / name for name in files)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    for line, (_, message) in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert message in line
