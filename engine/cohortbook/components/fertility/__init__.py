"""Past and projected fertility."""
