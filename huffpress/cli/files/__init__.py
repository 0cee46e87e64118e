"""Finding, opening, writing and removing the user's files."""
