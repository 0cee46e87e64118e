"""What the codecs record about themselves in a store."""


def recorded_method(method: str) -> str:
    """The name for a store's metadata. Decoding ignores it; it steers later writes.

    huffpress 1.0.0 refuses to open a store that names "fast", or has any further setting.
    It does know "auto", but under that name the next writer would use repeats. "planes" is
    known to all, never uses repeats, and comes to the size of "fast" on arrays of numbers.
    """
    return "planes" if method == "fast" else method
