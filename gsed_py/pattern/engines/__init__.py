"""What runs a pattern."""
