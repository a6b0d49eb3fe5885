"""Immutable answers, and how they read as text, JSON and LaTeX."""
