"""The loops of the records method. Arrays of values are signed integers of 8 bytes."""
