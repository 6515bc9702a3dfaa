"""Checking the work: verifying a release, comparing two, explaining a number, and the reviewer's pack."""
