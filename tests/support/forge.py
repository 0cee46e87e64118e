"""Writing the parts of docs/format.md with any value in any field. It shares no code with
huffpress. Bits are a string in stream order, and a tree is a symbol or a pair (left, right)."""

from unhuff import METHODS, complete_leaves, hash32, little
from xxhash import xxh3_64_intdigest as hash64

END = 255


def bits(value, nbits):
    return f"{value:0{nbits}b}"[::-1] if nbits else ""


def unary(value):
    return "0" * value + "1"


def padded(stream):
    return little(int(stream[::-1] or "0", 2), (len(stream) + 7) // 8)


def header(front, method, size, payload_size, checksum):
    fields = front + bytes([method]) + little(size, 3) + little(payload_size, 3)
    fields += little(checksum, 8)
    return fields + little(hash32(fields), 4)


def link_after(link, contents):
    return hash32(little(link, 4) + little(hash64(contents), 8))


def block(method, payload, contents, front=b"\x89HUF\x01"):
    number = METHODS.index(method) if method in METHODS else method
    return header(front, number, len(contents), len(payload), hash64(contents)) + payload


def short_end(payload_size, link):
    return b"\xe5" + little(payload_size, 3) + little(link, 4)


def archive(method, payload, contents, **options):
    """One block in a sound container, with the size and the checksum of `contents`."""
    end = short_end(len(payload), link_after(0, contents))
    return block(method, payload, contents, **options) + end


def place(earlier, marker=0, offset=0, position=0, identity=0, link=0):
    """How the header after these stored blocks begins. The options are added to its fields."""
    links = [0]
    for contents in earlier:
        links.append(link_after(links[-1], contents))
    size = sum(map(len, earlier))
    fields = (
        (0x9C48FEB1 + marker, 4),
        (size + offset, 8),
        (size + 24 + 43 * (len(earlier) - 1) + position, 4),
        (links[1] + identity, 4),
        (links[-1] + link, 4),
    )
    return b"".join(little(value, nbytes) for value, nbytes in fields)


def stored_blocks(*parts):
    later = (block(0, parts[i], parts[i], place(parts[:i])) for i in range(1, len(parts)))
    return [block(0, parts[0], parts[0]), *later]


def long_end(earlier, size=0, payload_size=0, checksum=0, **errors):
    return header(place(earlier, **errors), END, size, payload_size, checksum)


def transitions(tree):
    if isinstance(tree, int):
        return "1" + bits(tree, 8)
    return "0" + transitions(tree[0]) + transitions(tree[1])


def depths(runs, values, k=0):
    """The runs of unused and used symbols, and the depth of each used one."""
    spelled = ""
    for run in runs[0] + 1, *runs[1:]:
        top = run.bit_length() - 1
        spelled += unary(top) + bits(run - 2**top, top)
    changes = [after - before for before, after in zip([8, *values], values, strict=False)]
    steps = [2 * change if change >= 0 else -2 * change - 1 for change in changes]
    lows = "".join(bits(step % 2**k, k) for step in steps)
    return spelled + bits(k, 2) + lows + "".join(unary(step >> k) for step in steps)


def balanced(symbols):
    half = len(symbols) // 2
    return (balanced(symbols[:half]), balanced(symbols[half:])) if half else symbols[0]


def leaves(tree):
    return [tree] if isinstance(tree, int) else leaves(tree[0]) + leaves(tree[1])


def strip(tree, symbols):
    if complete := complete_leaves(tree):
        height = len(complete).bit_length() - 1
        return "".join(bits(complete.index(symbol), height) for symbol in symbols) if height else ""
    right = leaves(tree[1])
    turns = "".join("01"[symbol in right] for symbol in symbols)
    sides = ([symbol for symbol in symbols if (symbol in right) == side] for side in (False, True))
    return turns + "".join(map(strip, tree, sides))


def segment(symbols):
    """The last segment of a run. It has one strip, unless its tree is a single leaf."""
    tree = balanced(sorted(set(symbols)))
    return "10" + transitions(tree) + strip(tree, symbols)


def stream(symbols):
    return padded(segment(symbols)) if symbols else b""


def number(value):
    """A number of the repeats method, in as many bytes as it takes."""
    if value < 224:
        return bytes([value])
    rest, low = divmod(value - 224, 32)
    return bytes([224 + low]) + number(rest)


def section(literals=b"", tokens=b"", runs=b"", lengths=b"", distances=b"", extra="", flags=0):
    streams = literals, tokens, runs, lengths, distances
    sizes = b"".join(number(len(symbols)) for symbols in streams[:4])
    return sizes + bytes([flags]) + b"".join(map(stream, streams)) + padded(extra)


def token(run, length):
    return bytes([run | length - 3 << 3])
