"""What gsed-py adds around sed: encodings, CRLF, diffs and walks. Loaded only when asked for."""
