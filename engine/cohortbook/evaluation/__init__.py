"""Scoring projections against what happened, beside simple baselines."""
