"""One CSV archive, split over a Dask cluster, and then a Zarr array. Needs the `dask` extra.

    python dask_cluster.py [MEGABYTES [FOLDER]]

Try 1000. The files are kept in FOLDER, if there is one, and used again.
"""

import gzip
import shutil
import sys
import tempfile
import time
from pathlib import Path

import dask.array
import dask.dataframe
import numpy
import pyarrow.csv
import zarr
from distributed import Client, LocalCluster

import huffpress
from huffpress.integrations.zarr import HuffpressCodec

CITIES = ["Lisbon", "Nairobi", "Osaka", "Quito", "Tallinn", "Winnipeg"]
ROWS = 50_000  # at a time; about 2 MB


def write_sales(path: Path, size: int) -> None:
    random = numpy.random.default_rng(1)
    with path.open("wb") as file:
        file.write(b"time,city,customer,items,cents\n")
        while file.tell() < size:
            columns = {
                "time": 1_700_000_000 + file.tell() // 40 + numpy.arange(ROWS),
                "city": random.choice(CITIES, ROWS),
                "customer": random.integers(10**6, size=ROWS),
                "items": random.geometric(0.3, ROWS),
                "cents": random.integers(99, 50_000, ROWS),
            }
            options = pyarrow.csv.WriteOptions(include_header=False)
            pyarrow.csv.write_csv(pyarrow.table(columns), file, options)
    for suffix, opener in (".gz", gzip.open), (".huf", huffpress.open):
        with path.open("rb") as plain, opener(f"{path}{suffix}", "wb", 5) as packed:
            shutil.copyfileobj(plain, packed)


def sums(url: str, blocksize: int | None) -> dict[str, int]:
    started = time.perf_counter()
    sales = dask.dataframe.read_csv(url, blocksize=blocksize)
    cents = sales.groupby("city").cents.sum().compute().to_dict()
    print(f"{url}: {sales.npartitions} partition(s), {time.perf_counter() - started:.1f} s")
    return cents


def split_csv(folder: Path, size: int) -> None:
    path, blocksize = folder / f"sales-{size}.csv", min(size // 4, 64_000_000)
    if not Path(f"{path}.huf").exists():
        write_sales(path, size)
    plain = sums(str(path), blocksize)
    split = sums(f"huffpress://{path}.huf", blocksize)  # the workers need no import for this
    whole = sums(f"{path}.gz", None)  # gzip cannot be split
    print("same sums:", plain == split == whole)


def array_round_trip(folder: Path) -> None:
    data = dask.array.random.default_rng(1).normal(size=(1000, 1000), chunks=250).astype("f4")
    stored = zarr.create_array(
        folder,
        shape=data.shape,
        chunks=data.chunksize,
        dtype=data.dtype,
        compressors=HuffpressCodec(),
    )
    data.store(stored, lock=False)
    equal = (dask.array.from_zarr(folder) == data).all().compute()
    print(f"array: equal {equal}, stored in {stored.nbytes_stored() / data.nbytes:.0%} of its size")


if __name__ == "__main__":
    megabytes = int(sys.argv[1]) if sys.argv[1:] else 10
    with (
        tempfile.TemporaryDirectory() as work,
        LocalCluster(
            n_workers=2, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster),
    ):
        split_csv(Path(sys.argv[2] if sys.argv[2:] else work), megabytes * 10**6)
        array_round_trip(Path(work, "array.zarr"))
