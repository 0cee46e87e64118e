"""What the commands stats, tree and explain work out and show."""
