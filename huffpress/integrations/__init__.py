"""Adapters for fsspec, numcodecs and Zarr. Each needs its library; the commands import none."""
