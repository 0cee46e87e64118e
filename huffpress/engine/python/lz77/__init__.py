"""LZ77, for the repeats method."""
