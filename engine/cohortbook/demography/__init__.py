"""Array maths, with no input or output and no knowledge of the rest of cohortbook.

Axes are counted from the right, (..., area, sex, age), so that leading axes broadcast. Males come first.
"""
