"""What can be known of a tree before it meets any text."""
