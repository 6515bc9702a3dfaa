"""One reader for each layout of file that an agency publishes."""
