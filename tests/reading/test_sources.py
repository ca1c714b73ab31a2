"""Where the bytes come from, and how much memory they may take."""

import gzip
import hashlib
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

import weibull_lib as wl
from weibull_lib._reading import lines

X = [round(0.5 + i * 37 % 61 / 9, 2) for i in range(50)]
TEXT = "year,Débit\n" + "".join(f"{1950 + i},{x}\n" for i, x in enumerate(X))
BYTES = TEXT.encode()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def check(record):
    assert (record.values.tolist(), record.name, record.years) == (X, "Débit", 50)


def test_open_files_standard_input_and_home(saved, monkeypatch):
    path = saved(BYTES)
    for mode, encoding in (("rb", None), ("r", "utf-8")):
        with path.open(mode, encoding=encoding) as file:
            check(wl.read_record(file))
            assert not file.closed
    check(wl.read_record(io.BytesIO(gzip.compress(BYTES))))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    check(wl.read_record("-"))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(path.parent))
    check(wl.read_record("~/file"))
    with pytest.raises(ValueError, match="name of a file or an open file"):
        wl.read_record([1, 2])
    with path.open(encoding="ascii") as file, pytest.raises(wl.DataError, match="'rb'"):
        wl.read_record(file)


def test_a_zip_made_on_a_mac(read):
    added = {"__MACOSX/d/._flows.csv": b"\0\5\26\7", "d/.DS_Store": b"\0", "d/": b""}
    check(read(zipped({"d/flows.csv": BYTES} | added)))
    with pytest.raises(wl.DataError, match=r"2 files \(a, b\)"):
        read(zipped({"a": BYTES, "b": BYTES} | added))


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a": content})])
def test_a_download_that_was_cut_short(read, pack):
    packed = pack(BYTES)
    for size in range(8, len(packed), 9):
        with pytest.raises(wl.DataError, match="cut short"):
            read(packed[:size])


@pytest.mark.parametrize("block", [1, 2, 3, 7, 64])
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\r\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_the_size_of_a_block_changes_nothing(read, monkeypatch, block, encoding, end):
    monkeypatch.setattr(lines, "BLOCK", block)
    text = TEXT.replace("1960", "\n" * 300 + "1960").replace("\n", end)
    check(read(text.encode(encoding)))
    with pytest.raises(wl.DataError, match="line 352 "):
        read(f"{text}2000,1.2.3".encode(encoding))


def sheet_with(rows, other=b""):
    """Return a workbook whose first sheet has the series, each row ending in `rows`."""
    book = openpyxl.Workbook()
    book.active.append(["year", "Débit"])
    for row in enumerate(X, 1950):
        book.active.append(row)
    book.create_sheet("Other")["A1"] = "x" * 30_000
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    first, second = (f"xl/worksheets/sheet{n}.xml" for n in (1, 2))
    members[first] = members[first].replace(b"</row>", rows + b"</row>")
    members[second] = members[second].replace(b"</sheetData>", other + b"</sheetData>")
    return zipped(members)


def test_the_limit_counts_the_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(lines, "SIZE_LIMIT", 100_000)
    text = b"1.5\n" * 26_000
    in_two_parts = gzip.compress(text) + gzip.compress(b"1\n")
    padded = sheet_with(b" " * 3000)
    for content in (text, gzip.compress(text), in_two_parts, zipped({"a": text}), padded):
        with pytest.raises(wl.DataError, match="the limit is"):
            read(content)


def test_unpacking_stops_at_the_limit(read, monkeypatch):
    monkeypatch.setattr(lines, "SIZE_LIMIT", 5000)
    monkeypatch.setattr(lines, "BLOCK", 1000)
    with pytest.raises(wl.DataError, match="the limit is"):
        read(gzip.compress(b"1.5\n" * 100_000)[:-8])  # its damaged end is never reached


def test_running_out_of_memory_is_explained(read, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr("pandas.read_csv", fail)
    with pytest.raises(wl.DataError, match="too large for the memory"):
        read(TEXT)


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
import weibull_lib as wl
for path in sys.argv[1:]:
    print(wl.read_record(path, sheet=0 if path.endswith("xlsx") else None).values.sum())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_memory_follows_the_data_kept(tmp_path):
    letters = map(openpyxl.utils.get_column_letter, range(3, 16_385))
    files = {
        "blank.gz": gzip.compress(BYTES + b"\n" * 20_000_000, 1),
        "commas.gz": gzip.compress(b" ,\r\n" * 10_000_000 + BYTES, 1),
        "other.xlsx": sheet_with(
            b"", b'<row><c t="s"><v>0</v></c><c r="XFD1"><v>1</v></c></row>' * 10**5
        ),
        "formats.xlsx": sheet_with("".join(f'<c r="{x}1" s="0"/>' for x in letters).encode()),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in files)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == [str(np.sum(X))] * len(files), done.stderr


def test_a_record_knows_its_file_and_the_call_that_reads_it_again(saved):
    rows = "".join(f"{name},{1950 + i},{i}.5,{i}\n" for name in "AB" for i in range(9))
    packed = gzip.compress(f"site,year,q,h\n{rows}".encode())
    path = saved(packed)
    one = wl.read_record(path, column="q", where={"site": "B"}, missing=(3.5,))
    for record in (one, wl.read_records(path, by="site", column="h")["A"].between(1952)):
        origin = record._origin
        assert (origin.file, origin.sha256) == (str(path), hashlib.sha256(packed).hexdigest())
        assert eval("".join(origin.steps)).values.tolist() == record.values.tolist()
