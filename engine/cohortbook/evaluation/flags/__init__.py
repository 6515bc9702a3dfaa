"""Flags: results that a demographer would not believe without a reason."""
