"""A vintage: the schema of its files, reading them, and checking what they hold."""
