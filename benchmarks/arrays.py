"""Arrays of numbers, beside peers that are told their type. Needs numpy."""

import io
import pickle
import wave
from pathlib import Path
from typing import Any, NamedTuple

import click
import in_memory
import peers
from in_memory import Coder, left_out, level
from report import print_table

MOST_COLUMNS = 16  # an array with no more is taken for records


class Layout(NamedTuple):
    """A header, then records up to the end of the file."""

    start: int
    record: Any  # a numpy type with fields

    @property
    def fields(self) -> list[Any]:
        return [self.record[name] for name in self.record.names]


def _layout(path: Path, dtypes: dict[str, str]) -> Layout:
    import numpy

    if path.name in dtypes:
        fields = dtypes[path.name].split(",")
    elif path.suffix == ".npy":
        array = numpy.load(path, mmap_mode="r")
        has_columns = array.ndim > 1 and array.shape[-1] <= MOST_COLUMNS
        fields = [array.dtype] * (array.shape[-1] if has_columns else 1)
    elif path.suffix == ".wav":
        with wave.open(str(path)) as sound:
            fields = [f"<i{sound.getsampwidth()}"] * sound.getnchannels()
    else:
        raise click.UsageError(f"{path} needs a --dtype")
    record = numpy.dtype([("", field) for field in fields])
    # Most of a header passes for records, which costs the peers a few bytes.
    return Layout(path.stat().st_size % record.itemsize, record)


def _pcodec(layout: Layout) -> list[Coder]:
    """Each field on its own, in the machine's byte order."""
    import numpy

    try:
        from pcodec import ChunkConfig, standalone
    except ImportError:
        return left_out("pcodec", "pip install pcodec")

    def compress(data: bytes) -> bytes:
        records, packed = numpy.frombuffer(data, layout.record, offset=layout.start), []
        for name, field in zip(layout.record.names, layout.fields, strict=True):
            numbers = numpy.ascontiguousarray(records[name], field.newbyteorder("="))
            packed.append(standalone.simple_compress(numbers, ChunkConfig()))
        return pickle.dumps((data[: layout.start], packed))

    def decompress(archive: bytes) -> Any:
        header, packed = pickle.loads(archive)
        columns = [standalone.simple_decompress(column) for column in packed]
        out = numpy.empty(len(header) + len(columns[0]) * layout.record.itemsize, "u1")
        out.data[: len(header)] = header
        records = out[len(header) :].view(layout.record)
        for name, column in zip(layout.record.names, columns, strict=True):
            records[name] = column
        return out

    return [Coder("pcodec", compress, decompress)]


def _flac(layout: Layout) -> list[Coder]:
    """libFLAC at its default level, on 16-bit sound. The rate does not affect the coding."""
    import numpy

    try:
        import soundfile
    except ImportError:
        return left_out("FLAC", "pip install soundfile")

    def compress(data: bytes) -> bytes:
        out, samples = io.BytesIO(), numpy.frombuffer(data, "<i2", offset=layout.start)
        soundfile.write(out, samples.reshape(-1, len(layout.fields)), 44100, format="FLAC")
        return data[: layout.start] + out.getvalue()

    def decompress(packed: bytes) -> bytes:
        samples, _ = soundfile.read(io.BytesIO(packed[layout.start :]), dtype="int16")
        return packed[: layout.start] + samples.tobytes()

    return [Coder("FLAC", compress, decompress)]


def beside_peers(paths: list[Path], dtypes: dict[str, str], rounds: int) -> None:
    layouts = {path: _layout(path, dtypes) for path in paths}

    def array_coders(path: Path) -> list[Coder]:
        told = [*_pcodec(layouts[path]), *peers.blosc2(layouts[path].record.itemsize)]
        return [*peers.zstd(), *map(level, (3, 2, 6, 9)), *told, peers.XZ]

    def sound_coders(path: Path) -> list[Coder]:
        return [*_flac(layouts[path]), *map(level, (3, 6, 9))]

    print_table("Arrays, in memory", in_memory.measure_files(paths, array_coders, rounds))
    if sounds := [path for path in paths if path.suffix == ".wav"]:
        print_table("Sound, in memory", in_memory.measure_files(sounds, sound_coders, rounds))
