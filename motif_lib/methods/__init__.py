"""The counting methods: their equations and statistics."""
