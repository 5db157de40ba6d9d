"""Any source to rows of edges."""
