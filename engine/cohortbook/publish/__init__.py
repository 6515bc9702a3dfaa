"""Composing the monograph, typesetting it, and writing a release."""
