"""The public functions: `compress`, `decompress` and `open`, with the file objects."""
