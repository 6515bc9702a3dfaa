"""The base population and the components of change.

Each component estimates past rates from the counts, and then projects them.
"""
