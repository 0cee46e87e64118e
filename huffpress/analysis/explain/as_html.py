"""Set a lesson out as one HTML page, which needs no script and no other file."""

from collections import UserString
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from huffpress.analysis.explain.parts import Drawing, Heading, Note, Step, Table, Verbatim, Words
from huffpress.analysis.explain.steps import SEE_ALL, Lesson
from huffpress.huffman.labels import Notation, counted, kept_in_order, label
from huffpress.huffman.svg import forest_as_svg
from huffpress.huffman.tree import Leaf, Node, Tree, leaves, walk

MOST_STEPS = 256  # so that every merge of bytes is on the page
MOST_TREES = 12  # in one picture, where lists are cut
STYLE = """
body{font:16px/1.45 sans-serif;color:#1f2937;background:#fff;max-width:64em;margin:2em auto;
padding:0 1em}
h1{font-size:1.5em;overflow-wrap:anywhere}
h2{font-size:1.15em;margin-top:1.6em;break-after:avoid}
figure{margin:0;padding:.5em 0;border-top:1px solid #d1d5db;break-inside:avoid}
figcaption,table,code,.words{font-family:monospace;font-size:14px}
p:has(+p>code){break-after:avoid}
svg{display:block;max-width:100%;height:auto}
table{border-collapse:collapse}
tr{break-inside:avoid}
th,td{padding:.1em .8em;text-align:right;border-bottom:1px solid #d1d5db}
:is(th,td):is(:first-child,:last-child){text-align:left}
code{overflow-wrap:anywhere;white-space:pre-wrap}
.words span{display:inline-block;margin:0 .7em .5em 0;text-align:center}
.words b{display:block;color:#b45309;border-top:1px solid #d1d5db}
@page{margin:15mm}
@media print{body{font-size:11pt;margin:0;padding:0}}
"""


def _folded(tree: Tree[Any]) -> Tree[Any]:
    """A tree as one box: "a +5" is a and five others. A plain str would be put in quotes."""
    (_, first), *others = leaves(tree)
    name = UserString(f"{label(first.symbol)} +{len(others)}")
    return Leaf(name, tree.weight) if others else tree


def _figure(step: Step, lesson: Lesson) -> str:
    """Where lists are cut, the lightest trees and the merged pair are drawn, each as one box."""
    trees, made = step.forest, step.made
    rest = ""  # a note on the trees that are left out
    if lesson.is_cut:
        kept = [tree for place, tree in enumerate(trees) if place < MOST_TREES or tree is made]
        if len(kept) < len(trees):
            rest = f"<p>... {counted(len(trees) - len(kept), 'more tree')}; {SEE_ALL}</p>"
        if made and made.left and made.right:
            made = Node(_folded(made.left), _folded(made.right))
        trees = [made if made and tree is step.made else _folded(tree) for tree in kept]
    picture = forest_as_svg([dict(walk(tree)) for tree in trees], made, lesson.exercise.notation)
    caption = escape(kept_in_order(" ".join(lesson.caption(step))))
    return f"<figure><figcaption>{caption}</figcaption>\n{picture}{rest}</figure>"


def _row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def page(title: str, body: Iterable[str]) -> Iterator[str]:
    """Yield the lines of a whole page."""
    title = escape(kept_in_order(title))
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>"
    yield from body
    yield "</body>\n</html>"


def as_html(lesson: Lesson) -> Iterator[str]:
    if lesson.exercise.shared and not lesson.is_cut:
        yield forest_as_svg([dict(walk(lesson.exercise.tree))], None, lesson.exercise.notation)
    for part in lesson.parts(MOST_STEPS):
        match part:
            case Heading(text):
                yield f"<h2>{escape(text)}</h2>"
            case Note(text):
                yield f"<p>{escape(text)}</p>"
            case Step():
                yield _figure(part, lesson)
            case Drawing(nodes):
                yield forest_as_svg([nodes], None, Notation("none"))
            case Table([head, *rows]):
                yield f"<table>\n<thead>{_row(head, 'th')}</thead>"
                yield from (_row(row, "td") for row in rows)
                yield "</table>"
            case Words(pairs):
                yield '<p class="words">'
                yield from (f"<span>{escape(kept_in_order(s))} <b>{w}</b></span>" for s, w in pairs)
                yield "</p>"
            case Verbatim(text):
                yield f"<p><code>{escape(kept_in_order(text))}</code></p>"
