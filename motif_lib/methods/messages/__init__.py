"""The methods as rounds of messages, for graphs that no process holds."""
