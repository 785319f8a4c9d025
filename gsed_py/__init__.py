"""GNU sed 4.9 in Python."""
