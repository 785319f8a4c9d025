"""What the generated function calls: its state, the files of `r R w W`, `s` and `l`."""
