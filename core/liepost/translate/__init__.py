"""The translation from a model as written to its frozen polynomial system."""
