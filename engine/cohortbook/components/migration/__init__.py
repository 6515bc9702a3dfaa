"""Past and projected net migration."""
