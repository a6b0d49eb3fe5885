"""Models and formulas from SymPy, and back."""
