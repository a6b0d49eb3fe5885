"""The base of all results, their values, and their stored form."""
