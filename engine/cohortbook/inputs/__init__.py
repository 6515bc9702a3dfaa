"""Reading and checking a vintage: vintage.yml and its tables."""
