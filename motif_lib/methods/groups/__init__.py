"""Exact counts of many graphs at once."""
