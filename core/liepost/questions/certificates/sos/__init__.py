"""Sums of squares: guessed by semidefinite programming, and rounded to exact ones."""
