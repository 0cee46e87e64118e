"""The errors that huffpress raises. Only `HuffpressError` is public."""


class HuffpressError(Exception):
    """The base of every error about data."""


class CodingError(HuffpressError, ValueError):
    """A tree, a code or a run of bits that breaks the rules."""


class SizeError(HuffpressError, ValueError):
    """An archive holds more than the caller allows, or has room for."""


class DamageError(HuffpressError):
    """An archive is damaged or cut short, so `recover` may still get something out of it."""


class NotAnArchiveError(HuffpressError):
    """The input does not begin as an archive. It may look like another compressor's."""

    other_format: str | None = None


class MissingTreeError(HuffpressError):
    """An archive needs a tree file. The command line adds which flag supplies one."""


class EngineError(RuntimeError):
    """HUFFPRESS_ENGINE asks for an engine that cannot run here."""
