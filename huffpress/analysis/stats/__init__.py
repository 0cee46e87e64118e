"""What `stats` reports: entropy, code lengths, the sizes of archives and a table's columns."""
