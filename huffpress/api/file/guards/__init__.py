"""Guards around a plain writer: for the program's exit, for forks, and for the descriptor."""
