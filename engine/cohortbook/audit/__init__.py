"""Checking the work: `verify`, `diff`, `explain` and the reviewer's pack."""
