"""Work that a second process can do, on the second core."""
