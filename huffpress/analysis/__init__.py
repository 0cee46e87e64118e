"""Statistics, tree drawings and the merge trace."""
