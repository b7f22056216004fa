"""The evaluation log: a sheet with a row for each design, which people may edit.

The `layout` names its columns. `reading` turns its cells into a `table`, with `designs` for the
variables. The `log` adds rows, and knows them again by their `identity` after someone has saved it.
"""
