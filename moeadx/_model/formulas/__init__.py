"""Arithmetic that users write: formulas of variables and outputs, and rules for the variables.

`tokens` and `parser` read it into a `graph`, which the core works out; none of it runs as Python.
`definitions` holds a problem's formulas, and `rules` sorts its rules by how each can be kept.
"""
