"""The passes that 5-vertex counts need beyond those for 4.

Each adds to ``out``, which has a row for each vertex, or a single row if only the totals are
wanted. Its type is ``int64``, which may wrap, or ``float64``, which tells how often that did. So
in a product that can pass 64 bits, a factor is first turned into that type, as ``number(factor)``.
"""
