"""The built-in questions, one in each folder."""
