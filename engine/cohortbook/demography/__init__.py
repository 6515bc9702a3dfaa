"""Formulas on arrays, with no input or output and no knowledge of the other packages.

Axes are counted from the right, (..., area, sex, age), so that leading axes broadcast.
Males come first. A label such as `eq-births` names an equation of the monograph.
"""
