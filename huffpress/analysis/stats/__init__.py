"""What `stats` reports: entropy, code lengths and the sizes of archives."""
