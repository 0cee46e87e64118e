"""A tree as indented text and as DOT."""

from huffpress.huffman.labels import label
from huffpress.huffman.tree import Leaf, Tree, walk


def as_text(tree: Tree[int]) -> str:
    lines = []
    for path, node in walk(tree):
        guides = "".join("|   " if bit == "0" else "    " for bit in path[:-1])
        edge = {"": "", "0": "+-0 ", "1": "`-1 "}[path[-1:]]
        weight = f"({node.weight:,})"
        text = f"{label(node.symbol)} {weight}  {path}" if isinstance(node, Leaf) else weight
        lines.append((guides + edge + text).rstrip())
    return "\n".join(lines)


def as_dot(tree: Tree[int]) -> str:
    lines = ["digraph huffman {", "  ordering=out;", "  node [fontname=monospace];"]
    for path, node in walk(tree):
        if isinstance(node, Leaf):
            text = (
                label(node.symbol).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
            )
            lines.append(f'  n{path} [shape=box, label="{text}\\n{node.weight}"];')
        else:
            lines.append(f'  n{path} [label="{node.weight}"];')
        if path:
            lines.append(f'  n{path[:-1]} -> n{path} [label="{path[-1]}"];')
    return "\n".join([*lines, "}"])
