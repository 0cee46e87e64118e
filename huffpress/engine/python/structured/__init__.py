"""What the methods columns and records share."""
