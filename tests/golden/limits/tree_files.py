"""Tree files. Every valid one holds the tree of `caba`."""

from . import Limit

CABA = rb"x,a,,y,b,,,x,y,,y,c"
NO_TREE = "do not make one tree", "the transitions make no tree"
SIDES = "expected left transitions, three commas", "three commas must part"
TRANSITION = "is not a transition", "bad transition"
LEAF = "is neither a byte nor a node", "bad leaf name"
NOT_TEXT = "it is not text", "not text"


def limits():
    for name, causes, invalid in (
        ("empty", ("it is empty", SIDES[1]), b" \n"),
        ("one-leaf", ("only one symbol", SIDES[1]), b"a"),
        ("one-side", SIDES, b"x,a,,y,b,,x,y,,y,c"),
        ("three-sides", SIDES, b"x,a,,y,b,,,x,y,,,y,c"),
        ("two-endings", SIDES, CABA + b",,,,,,"),
        ("three-names", TRANSITION, b"x,a,y,b,,,x,y,,y,c"),
        ("no-child", TRANSITION, CABA[:-1]),
        ("no-parent", TRANSITION, CABA[1:]),
        ("one-child", ("only one child", "lacks a child"), b"x,a,,y,b,,,x,y"),
        ("two-left-children", ("two children on one side", "too many"), b"x,d,," + CABA),
        ("two-roots", NO_TREE, b"x,a,,y,b,,,x,d,,y,c"),
        ("no-root", NO_TREE, b"x,a,,y,b,,,x,y,,y,x"),
        ("two-parents", NO_TREE, b"x,y,,y,b,,,x,y,,y,c"),
        ("loop", ("a loop", "cut off from the root"), b"z,d,," + CABA + b",,z,z"),
        ("leaf-twice", NO_TREE, b"x,a,,y,b,,,x,y,,y,a"),
        ("symbol-twice", ("in the tree twice", "is repeated"), CABA[:-1] + rb"\x61"),
        ("leaf-of-two-letters", LEAF, CABA + b"c"),
        ("leaf-backslash", LEAF, CABA[:-1] + b"\\"),
        ("leaf-delete", LEAF, CABA[:-1] + b"\x7f"),
        ("leaf-control", LEAF, CABA[:-1] + b"\x1b"),
        ("leaf-of-one-digit", LEAF, CABA[:-1] + rb"\x6"),
        ("leaf-of-three-digits", LEAF, CABA[:-1] + rb"\x063"),
        ("leaf-not-hexadecimal", LEAF, CABA[:-1] + rb"\x6g"),
        ("not-utf-8", NOT_TEXT, CABA + b"\xff"),
    ):
        yield Limit(name, causes, CABA, invalid)
    for encoding in "utf-16-le", "utf-32-be":
        text = CABA.decode().encode(encoding)
        yield Limit(f"{encoding}-cut", NOT_TEXT, text, text[:-1])
    yield Limit("two-control-z", LEAF, CABA + b"\r\n\x1a", CABA + b"\x1a\x1a")
    marked, spaced = (CABA.replace(b"c", mark.encode() + b"c") for mark in "\ufeff\u200b")
    yield Limit("zero-width-space", LEAF, marked, spaced)
