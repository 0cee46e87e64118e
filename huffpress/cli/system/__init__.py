"""The process and its operating system: signals, descriptors and memory."""
