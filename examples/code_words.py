"""Code a text word by word instead of byte by byte."""

from pathlib import Path

from huffpress.huffman import build_tree, code_from_tree, count_symbols, decode, encode

words = Path(__file__).with_name("sample.txt").read_text().split()
counts = count_symbols(words)
code = code_from_tree(build_tree(counts))
bits = encode(code, words)

for word, count in counts.most_common(5):
    print(f"{word:8} {count:3} times  {code[word]}")
print(f"{len(words)} words in {len(bits)} bits; decoded exactly: {decode(code, bits) == words}")
