"""The table of functions, and the variables that make them polynomial."""
