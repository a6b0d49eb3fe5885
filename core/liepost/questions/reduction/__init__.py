"""Smaller models: minimization, lumping, linearization, and the weighted automaton."""
