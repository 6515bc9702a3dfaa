"""Drawing charts and maps."""
