"""What knows nothing of compression: sources, buffers, threads and the machine's limits."""
