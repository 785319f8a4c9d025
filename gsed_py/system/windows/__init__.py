"""The Windows side of the modules of the same names in `system/`."""
