"""What a level tries on a piece: each rule that adds a pass over the data, or spares one."""

from functools import cache

import pytest
import samples
from archives import methods_of
from toolchain import needs_kernel

import huffpress
from huffpress import engine as engines
from huffpress import methods
from huffpress.engine.limits import LAZY, OPTIMAL
from huffpress.levels import encoder as selection

pytestmark = needs_kernel
PIECE = 1 << 17
PARSERS = "greedy", "lazy", "deep", "optimal"


INPUTS = {
    "tiny": lambda: samples.text(200),
    "zeros": lambda: bytes(PIECE),
    "noise": lambda: samples.noise(PIECE),
    "short text": lambda: samples.text(PIECE),
    "text": lambda: samples.text(2 * PIECE),
    "log": lambda: samples.log(20000),
    "log with a random field": lambda: b"".join(
        b"item %d is done %c\n" % pair for pair in enumerate(samples.noise(15000))
    ),
    "counter": lambda: b",".join(b"%d" % (10**6 + n) for n in range(0, PIECE, 7)),
    "echoes": lambda: samples.echoes(2 * PIECE),
    "code": lambda: samples.machine_code(PIECE + 9),
    "text in noise": lambda: b"".join(
        samples.text(3000, n) + samples.noise(3000, n) for n in range(40)
    ),
    "audio": lambda: samples.audio(PIECE // 2),
    "audio and silence": lambda: sample("audio")[: PIECE // 2] + bytes(PIECE // 2),
    "audio again": lambda: sample("audio")[: PIECE // 2] * 2,
    "noise with a copy": lambda: (samples.noise(PIECE * 7 // 8, 1) * 2)[:PIECE],
}


@cache
def sample(name):
    return INPUTS[name]()


@pytest.fixture
def passes(monkeypatch):
    """Compress, and name the passes but for huffman's, and the methods of the blocks.

    A pass over less than the whole has its size in pieces. One over less than a piece is left out.
    """

    def compress(data, level):
        found = []

        def spy(name, encode):
            def noting(block, buffers, options):
                word = PARSERS[options.strategy] if name == "repeats" else name
                if len(block) == len(data):
                    found.append(word)
                elif len(block) >= PIECE:
                    found.append(f"{word}/{len(block) // PIECE}")
                return encode(block, buffers, options)

            return noting

        with monkeypatch.context() as patch:
            for name in "repeats", "planes", "sorted", "branches":
                patch.setattr(methods.coder(name), "encode", spy(name, methods.coder(name).encode))
            archive = huffpress.compress(data, level)
        assert huffpress.decompress(archive) == data
        return " ".join(found), " ".join(methods_of(archive))

    return compress


@pytest.mark.parametrize(
    ("name", "level", "tried", "chosen"),
    [
        ("noise", 6, "", "stored"),  # no search without a promise
        ("short text", 6, "lazy greedy", "repeats"),  # small: every simpler parser
        ("text", 6, "lazy", "repeats"),  # neither small nor regular
        ("log", 6, "lazy greedy", "repeats"),  # very regular
        (
            "log with a random field",
            6,
            "lazy greedy/1 lazy/1 greedy",
            "repeats",
        ),  # a rival wins its trial
        (
            "code",
            6,
            "branches lazy greedy/1 lazy/1",
            "branches",
        ),  # regular, and the filter is in doubt
        ("text in noise", 6, "lazy", "repeats"),
        ("audio and silence", 6, "lazy greedy planes", "planes"),  # planes may win, and do
        ("audio again", 6, "lazy greedy planes", "repeats"),  # or do not
        ("text", 8, "optimal deep", "repeats"),  # level 7 is always tried
        ("text", 9, "sorted greedy", "sorted"),  # greedy parsing is too far behind sorting
        ("echoes", 9, "sorted greedy planes lazy planes optimal deep planes", "repeats"),
    ],
)
def test_one_piece(name, level, tried, chosen, passes):
    assert passes(sample(name), level) == (tried, chosen)


@pytest.mark.parametrize(
    ("names", "tried", "chosen"),
    [
        # Unalike pieces are coded apart.
        (["short text", "noise"], "lazy/1 greedy/1", "repeats stored"),
        # With far repeats the whole is tried too. It may win or lose.
        (["short text", "noise", "short text"], "lazy/1 greedy/1 lazy/1 greedy/1 lazy", "repeats"),
        (
            ["short text", "short text", "audio"],
            "lazy/2 planes/1 lazy",
            "repeats planes",
        ),
        # Pieces are alike if repeats will clearly win, or have no planes to fear.
        (["short text", "short text"], "lazy", "repeats"),
        (["short text", "audio again"], "lazy greedy/1 greedy/1 planes/1", "repeats repeats"),
        (["short text", "noise with a copy"], "lazy", "repeats"),
        # Only where planes suit are the default's own blocks tried.
        (
            ["audio and silence", "audio again"],
            "lazy greedy/1 lazy/1 greedy greedy/1 planes/1 greedy/1 planes/1",
            "repeats",
        ),
        (["text in noise"], "lazy", "repeats"),
    ],
)
def test_several_of_the_defaults_pieces(names, tried, chosen, passes, monkeypatch):
    monkeypatch.setattr(selection, "DEFAULT", selection.DEFAULT._replace(piece_size=PIECE))
    assert passes(b"".join(map(sample, names)), 6) == (tried, chosen)


@pytest.mark.parametrize(("name", "spared"), [("tiny", "Part"), ("zeros", "Samples")])
def test_what_is_not_sampled(name, spared, monkeypatch):
    monkeypatch.delattr(selection, spared)
    assert huffpress.decompress(huffpress.compress(sample(name))) == sample(name)


@pytest.mark.parametrize("name", ["text in noise", "audio again"])
def test_only_level_9_tries_both_huffman_and_planes(name, monkeypatch):
    monkeypatch.delattr(methods.coder("huffman" if "audio" in name else "planes"), "encode")
    assert methods_of(huffpress.compress(sample(name), 6)) == ["repeats"]


@pytest.mark.parametrize(
    ("name", "rival"), [("log with a random field", "greedy"), ("counter", "lazy")]
)
def test_a_simpler_parser_that_keeps_up_in_its_trial_gets_the_whole(name, rival, passes):
    assert rival in passes(sample(name), 7)[0].split()


def test_parsers_compete_on_the_middle():
    text = samples.text(9000)
    data, buffers = memoryview(bytes(50000) + text + bytes(50000)), engines.buffers()
    wanted = len(huffpress.compress(text, 6, method="repeats")) - 32  # the opening and the end
    assert selection._trial(data, len(text), buffers, LAZY) == wanted


@pytest.mark.parametrize(
    ("share", "lazy", "parses"),
    [(1, 1.1, True), (1, 1.2, False), (0.8, 1.4, True), (0.8, 1.5, False), (2, 1.1, True)],
)
def test_level_9_parses_optimally_only_if_lazy_parsing_comes_near(share, lazy, parses, monkeypatch):
    """A trial gives `share` of the lazy parser's size, which is `lazy` times that of sorting."""
    data, strategies = sample("short text"), []
    least = len(huffpress.compress(data, method="sorted"))

    def by_level(data, buffers, strategy):
        strategies.append(strategy)
        return [selection.Coded(data, 0, bytes(int(lazy * least)))]

    monkeypatch.setattr(selection, "LAZY_HOPE", 0)
    monkeypatch.setattr(selection, "_by_level", by_level)
    monkeypatch.setattr(selection, "_trial", lambda *args: 1000 * share ** (args[3] == OPTIMAL))
    assert len(huffpress.compress(data, 9)) == least
    assert strategies == [LAZY] + [OPTIMAL] * parses


@pytest.fixture
def trial_sizes(monkeypatch):
    """The size of each trial, which every parser ties."""
    sizes = []
    monkeypatch.setattr(selection, "_trial", lambda data, size, *_: sizes.append(size) or 1)
    return sizes


def test_the_trials_of_level_9_have_a_largest_size(trial_sizes, monkeypatch):
    monkeypatch.setattr(selection, "TRIAL_SIZE", 5000)
    for name in "short text", "text":
        huffpress.compress(sample(name), 9)
    assert trial_sizes == [PIECE // 32] * 2 + [5000] * 2


@pytest.mark.parametrize(("end", "part", "tries_lazy"), [(b" ", 32, False), (b" 1 ", 3, True)])
def test_level_9_looks_harder_at_what_is_not_prose(end, part, tries_lazy, passes, trial_sizes):
    data = sample("short text").replace(b" ", end)[:PIECE]
    assert ("lazy" in passes(data, 9)[0].split()) == tries_lazy
    assert trial_sizes == [PIECE // part] * 2


def test_code_is_looked_for_once(monkeypatch):
    monkeypatch.delattr(methods.coder("branches"), "filtered")
    assert methods_of(huffpress.compress(sample("code"), 6)) == ["branches"]
