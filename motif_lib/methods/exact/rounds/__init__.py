"""The exact profile as rounds of messages, for graphs that no process holds."""
