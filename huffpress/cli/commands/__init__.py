"""One module per command. Each has a `command`, which returns the exit status."""
