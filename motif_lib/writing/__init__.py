"""Results to storage, and back."""
