"""What `explain` shows: Huffman's algorithm step by step, as text or as a page."""
