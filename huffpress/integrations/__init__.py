"""Adapters for fsspec, numcodecs, Zarr and shutil. The commands import none of them."""
