"""Judge three codes for one text."""

from huffpress.huffman import find_clash, is_optimal, weight

TEXT = "HELLOOOO"

for code in (
    {"E": "0", "H": "1", "L": "00", "O": "11"},
    {"E": "00", "H": "01", "L": "10", "O": "11"},
    {"E": "111", "H": "110", "L": "10", "O": "0"},
):
    if clash := find_clash(code):
        print(code, f"is not prefix-free: the word of {clash[0]} begins that of {clash[1]}")
    else:
        verdict = "optimal" if is_optimal(code, TEXT) else "not optimal"
        print(code, f"takes {weight(code, TEXT)} bits: {verdict}")
