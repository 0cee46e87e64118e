"""What was typed: shared options, and command lines in the style of gzip."""
