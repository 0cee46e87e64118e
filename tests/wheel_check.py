"""Run the main job on an installed huffpress, on any platform.

Usage: python wheel_check.py [python], where the argument says that there must be no kernel.
"""

import gc
import gzip
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import huffpress
from huffpress.levels.table import BY_NAME

command = shutil.which("huffpress", path=sysconfig.get_path("scripts"))
hufcat = shutil.which("hufcat", path=sysconfig.get_path("scripts"))
version = subprocess.check_output([command, "--version"], text=True).strip()
assert ("python engine" in version) == (sys.argv[1:] == ["python"]), version
package = Path(huffpress.__file__).parent
assert (package / "py.typed").exists() and (package / "engine/_kernel.pyi").exists()

data = Path(__file__).parent.with_name("examples").joinpath("sample.txt").read_bytes() * 99
with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "sample")
    file.write_bytes(data)
    for level in "-1", "-9":
        subprocess.check_call([command, "compress", "-q", "--rm", level, file])
        assert Path(folder, "sample.huf").stat().st_size < 0.6 * len(data)
        subprocess.check_call([command, "decompress", "-q", "--rm", f"{file}.huf"])
        assert file.read_bytes() == data
    file.write_bytes(gzip.compress(data))
    assert subprocess.check_output([hufcat, file, "-"], input=huffpress.compress(data)) == 2 * data


def references_after_round_trips(count):
    for _ in range(count):
        for method in BY_NAME:
            assert huffpress.decompress(huffpress.compress(piece, method=method)) == piece
    if sys.version_info < (3, 12):
        sys._clear_type_cache()  # each place that fills in this cache lets go of a None
    gc.collect()
    return [sys.getrefcount(constant) for constant in (None, True, False)]


# From 3.12 on these constants are immortal, so a kernel that was built there may return one
# without counting the reference. On 3.11 that ends in a crash, but only after many calls.
piece = data[:999]
before, after = references_after_round_trips(1), references_after_round_trips(50)
assert all(old - new < 25 for old, new in zip(before, after, strict=True)), (before, after)
print(version, "works from", package)
