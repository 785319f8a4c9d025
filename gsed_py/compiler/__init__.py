"""A `Program` to one Python function, which is the only definition of what the commands do."""
