"""A Zarr array and a folder of .huf logs on a Dask cluster. Needs the `dask` extra."""

import tempfile
from pathlib import Path

import dask.array
import dask.bag
import zarr
from distributed import Client, LocalCluster, WorkerPlugin

import huffpress
from huffpress.integrations.fsspec import register
from huffpress.integrations.zarr import HuffpressCodec


class KnowsHuf(WorkerPlugin):
    """Registers .huf in every worker, also in those that join later."""

    def setup(self, worker: object) -> None:
        register()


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


def count_errors(folder: Path) -> None:
    folder.mkdir()
    for day in range(4):
        with huffpress.open(folder / f"day{day}.log.huf", "wt") as log:
            log.writelines(
                f"{'ERROR' if n % 100 == 0 else 'INFO'} request {n}\n" for n in range(5000)
            )
    lines = dask.bag.read_text(f"{folder}/*.huf", compression="infer")
    print("logs:", lines.filter(lambda line: line.startswith("ERROR")).count().compute(), "errors")


if __name__ == "__main__":
    register()
    with (
        tempfile.TemporaryDirectory() as work,
        LocalCluster(
            n_workers=2, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        client.register_plugin(KnowsHuf())
        array_round_trip(Path(work, "array.zarr"))
        count_errors(Path(work, "logs"))
