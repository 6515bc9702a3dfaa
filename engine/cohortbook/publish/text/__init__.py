"""Filling in chapters, and composing them with their exhibits."""
