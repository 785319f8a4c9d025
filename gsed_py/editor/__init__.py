"""Run a compiled script over inputs. The command and the library share this."""
