"""Turning a notebook into HTML and PDF."""
