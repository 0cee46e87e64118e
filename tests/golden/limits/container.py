"""The container, and the stored method."""

from forge import END, archive, block, header, link_after, long_end, place, short_end, stored_blocks
from unhuff import hash64

from . import BAD_SIZE, Limit

FOREIGN = "not a huffpress archive"
CUT = "cut short", "the file ends early"
MISPLACED = "a block is missing, out of order or from another archive", "out of place"
DAMAGED = "bad header or end record", "a header is damaged"
ZERO = "impossible sizes", "a size is zero"
PARTS = b"ab", b"cd", b"ef"


def changed(data, at):
    spoilt = bytearray(data)
    spoilt[at] ^= 1
    return bytes(spoilt)


def files():
    one = archive("stored", b"ab", b"ab")
    yield Limit("empty-file", (FOREIGN, "the file is empty"), archive("stored", b"", b""), b"")
    other = archive("stored", b"ab", b"ab", front=b"\x89HUG\x01")
    yield Limit("magic", (FOREIGN, "out of place"), one, other)
    for version in 0, 2:
        other = archive("stored", b"ab", b"ab", front=b"\x89HUF" + bytes([version]))
        causes = f"needs a newer huffpress: format version {version}", "of another version"
        yield Limit(f"version-{version}", causes, one, other)
    yield Limit("zero-before", (FOREIGN, "a header is damaged"), one + b"\0", b"\0" + one)
    yield Limit("byte-after", ("trailing data", "ends early"), one + b"\0\0", one + b"\0\1")
    causes = "trailing data", "a header is damaged"
    yield Limit("byte-between", causes, one + b"\0" + one, one + b"\1" + one)
    yield Limit("second-archive-cut", CUT, one + one, one + one[:1])


def openings():
    one, link = archive("stored", b"ab", b"ab"), link_after(0, b"ab")
    yield Limit("opening-cut", CUT, one, one[:23])
    yield Limit("opening-check", DAMAGED, one, changed(one, 20))
    yield Limit("payload-cut", CUT, one, one[:25])
    causes = "checksum", "checksum is wrong"
    yield Limit("checksum", causes, one, archive("stored", b"ac", b"ab"))
    literal = bytes.fromhex("01 00 00 00 00 0d 03")  # "a" as a section of repeats
    for method in 9, 254:
        causes = f"needs a newer huffpress: method {method}", "unknown method"
        valid = archive("repeats", literal, b"a")
        yield Limit(f"method-{method}", causes, valid, archive(method, literal, b"a"))
    empty = archive("stored", b"", b"")
    yield Limit("end-first", ZERO, empty, header(b"\x89HUF\x01", END, 0, 0, 0))
    yield Limit("size-0", ZERO, empty, archive("stored", b"a", b""))
    yield Limit("payload-size-0", ZERO, archive("stored", b"a", b"a"), archive("stored", b"", b"a"))
    yield Limit("empty-not-stored", ZERO, empty, archive("classic", b"", b""))
    wrong = header(b"\x89HUF\x01", 0, 0, 0, hash64(b"a")) + short_end(0, link_after(0, b"a"))
    yield Limit("empty-checksum", ("checksum", "checksum is wrong"), empty, wrong)

    causes, front = ("bad end record", "the file ends early"), one[:-8]
    yield Limit("short-end-marker", CUT, one, changed(one, -8))
    yield Limit("short-end-size", causes, one, front + short_end(3, link))
    yield Limit("short-end-link", causes, one, front + short_end(2, link + 1))
    yield Limit("short-end-cut", CUT, one, one[:-1])
    yield Limit("no-end", CUT, front + long_end([b"ab"]), front)


def whole(*parts):
    return b"".join(stored_blocks(*parts)) + long_end(parts)


def later_headers():
    (first, second, third), end, sound = stored_blocks(*PARTS), long_end(PARTS), whole(*PARTS)
    for field in "marker", "offset", "position", "identity", "link":
        causes = (DAMAGED[0], MISPLACED[1]) if field == "marker" else MISPLACED
        other = block("stored", b"ef", b"ef", place(PARTS[:2], **{field: 1}))
        yield Limit(f"header-{field}", causes, sound, first + second + other + end)
        yield Limit(f"end-{field}", causes, sound, sound[:-43] + long_end(PARTS, **{field: 1}))
    yield Limit("header-check", DAMAGED, sound, first + changed(second, 39) + third + end)
    yield Limit("end-check", DAMAGED, sound, changed(sound, -1))
    yield Limit("end-cut", CUT, sound, sound[:-1])
    for field in "size", "payload_size", "checksum":
        other = sound[:-43] + long_end(PARTS, **{field: 1})
        causes = ZERO[0], "the end record is not empty"
        yield Limit(f"end-{field.replace('_', '-')}", causes, sound, other)
    other = block(9, b"cd", b"cd", place(PARTS[:1]))
    causes = "needs a newer huffpress: method 9", "unknown method"
    yield Limit("header-method-9", causes, sound, first + other + third + end)
    yield Limit("empty-later", ZERO, whole(b"", b"ab"), whole(b"ab", b""))
    late_end = short_end(2, link_after(link_after(0, b"ab"), b"cd"))
    yield Limit("short-end-later", CUT, whole(*PARTS[:2]), first + second + late_end)
    yield Limit("block-dropped", MISPLACED, sound, first + second + end)
    yield Limit("block-repeated", MISPLACED, sound, first + second + second + third + end)
    yield Limit("blocks-swapped", MISPLACED, sound, first + third + second + end)
    foreign = stored_blocks(b"AB", b"cd")[1]
    yield Limit("block-foreign", MISPLACED, sound, first + foreign + third + end)


def stored():
    causes = BAD_SIZE, "a stored payload has the wrong size"
    for name, valid, invalid in (
        ("run-of-two", b"a", b"aa"),
        ("short", b"aaaa", b"aaa"),
        ("long", b"aaaa", b"aaaaa"),
    ):
        pair = (archive("stored", payload, b"aaaa") for payload in (valid, invalid))
        yield Limit(f"stored-{name}", causes, *pair)


def limits():
    return [*files(), *openings(), *later_headers(), *stored()]
