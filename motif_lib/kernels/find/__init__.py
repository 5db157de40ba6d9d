"""Search for a pattern. Its plan is data, so a new pattern compiles nothing.

A *match* is a row with a column for each of the pattern's points: a vertex's rank, or a row's
number. A kernel takes partial matches, and writes out their extensions.
"""
