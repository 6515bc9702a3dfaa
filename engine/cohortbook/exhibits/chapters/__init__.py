"""The exhibits and facts of each chapter."""
