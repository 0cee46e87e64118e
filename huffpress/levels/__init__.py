"""Which method codes which bytes."""
