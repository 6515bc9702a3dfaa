"""The base population and its group quarters."""
