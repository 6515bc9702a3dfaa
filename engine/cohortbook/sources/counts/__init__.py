"""The tables of a new vintage: each module selects the counts for a few of them."""
