"""Readers of the statistical agencies' files. Each turns one file into tidy frames, and derives nothing."""
