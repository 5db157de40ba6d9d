"""The passes that 5-vertex counts need beyond those for 4.

Each adds to ``out``, which has a row for each vertex, or a single row if only the totals are
wanted. Sums and products take the type of ``out``: integers that may wrap, or floats.
"""
