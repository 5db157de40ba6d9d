"""What a user asks ``find`` for: a pattern, a condition, and their symmetries."""
