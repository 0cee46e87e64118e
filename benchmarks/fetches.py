"""Count the requests and bytes that reading a CSV archive over HTTP takes.

    python benchmarks/fetches.py FILE.csv.huf

examples/dask_cluster.py makes such a file.
"""

import random
import sys
from pathlib import Path

import dask.bytes
import fsspec

sys.path.append(str(Path(__file__).parent.parent / "tests/support"))
from range_server import serving

MIB = 1 << 20


def main(path: Path) -> None:
    with serving(path) as (url, sizes):
        filesystem, name = fsspec.url_to_fs(f"huffpress::{url}")
        size, costs = filesystem.size(name), []
        print(f"size: {len(sizes)} requests, {sum(sizes):,} bytes")
        for start in [0, size - MIB, *random.Random(0).sample(range(size - MIB), 50)]:
            sizes.clear()
            filesystem.size(name), filesystem.cat_file(name, start, start + MIB)
            costs.append((len(sizes), sum(sizes) / MIB))
        print(
            "size, then 1 MiB: at most {} requests, {:.1f} MiB".format(
                *map(max, zip(*costs, strict=True))
            )
        )
        for blocksize in "16MB", "32MB", "64MB", "256MB":
            sizes.clear()
            _, (parts,) = dask.bytes.read_bytes(f"huffpress::{url}", b"\n", blocksize=blocksize)
            assert sum(len(part.compute()) for part in parts) == size
            share = sum(sizes) / path.stat().st_size
            print(f"{len(parts)} of {blocksize}: {len(sizes)} requests, {share:.2f} of the archive")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
