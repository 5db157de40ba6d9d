"""The values of a column other than its ids: numbers and times, as people save them."""
