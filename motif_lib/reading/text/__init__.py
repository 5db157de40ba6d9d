"""Text with one edge on a line: its encoding, its layout and its rows."""
