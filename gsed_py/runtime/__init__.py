"""What a compiled script calls: input, output, the files of `r R w W`, the shell, the trace."""
