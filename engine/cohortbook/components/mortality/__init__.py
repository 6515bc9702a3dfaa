"""Past and projected mortality."""
