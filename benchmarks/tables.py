"""Tables and logs: in memory, and a large one by the command."""

import io
from pathlib import Path
from typing import Any

import peers
import processes
from in_memory import Coder, left_out, level
from report import print_table
from scenarios import fill

DELIMITERS = {".csv": ",", ".dat": ",", ".tsv": "\t", ".tbl": "|"}
WITH_HEADER = ".csv", ".tsv"


def _parquet(suffix: str) -> list[Coder]:
    """With zstd -3. It parses the text, and gives back an Arrow table instead of the same bytes.

    A file that is neither a table nor JSON lines becomes one column of lines.
    """
    try:
        import pyarrow
        from pyarrow import csv, json, parquet
    except ImportError:
        return left_out("Parquet", "pip install pyarrow")
    pyarrow.set_cpu_count(1)

    def parse(data: bytes) -> Any:
        if suffix == ".jsonl":
            return json.read_json(io.BytesIO(data))
        if suffix not in DELIMITERS:
            return pyarrow.table({"line": data.splitlines()})
        reading = csv.ReadOptions(autogenerate_column_names=suffix not in WITH_HEADER)
        parsing = csv.ParseOptions(
            delimiter=DELIMITERS[suffix],
            newlines_in_values=True,
            invalid_row_handler=lambda _: "skip",  # the start of a large table ends in mid-row
        )
        return csv.read_csv(io.BytesIO(data), reading, parsing)

    def compress(data: bytes) -> bytes:
        out = io.BytesIO()
        parquet.write_table(parse(data), out, compression="zstd", compression_level=3)
        return out.getvalue()

    def decompress(packed: bytes) -> Any:
        return parquet.ParquetFile(pyarrow.BufferReader(packed)).read(use_threads=False)

    return [Coder("Parquet", compress, decompress, once=True, is_exact=False)]


def coders(path: Path) -> list[Coder]:
    others = [*peers.zstd(19), peers.XZ, *peers.bzip3(), *_parquet(path.suffix)]
    return [*peers.zstd(), *map(level, (3, 2, 6, 9)), *others]


def large_table(paths: list[Path], scratch: Path, rounds: int) -> None:
    quick = [processes.peer("zstd -3 -T2"), processes.ours("huffpress -T2", "", 2)]
    slow = [
        processes.ours("huffpress -6 -T2", "-6", 2),
        processes.ours("huffpress -9 -T2", "-9", 2)._replace(once=True),
        processes.peer("xz -6 -T2", "xz -d -T2")._replace(once=True),
    ]
    for label, size, commands in ("1 GB", 10**9, quick), ("first 100 MB", 10**8, quick + slow):
        file = fill(scratch / "large", paths, size)
        results = {label: processes.measure(processes.installed(commands), file, scratch, rounds)}
        print_table("A large table, file to file", results)
