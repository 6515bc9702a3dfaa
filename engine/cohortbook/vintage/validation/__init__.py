"""Faults that stop a run, and doubts that do not."""
