"""Bytes to lines and back: sources, sinks, encodings, CRLF, and whether anything changed."""
