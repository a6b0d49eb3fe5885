"""Invariants: the double chain, guessing, proving, equivalence and weakest preconditions."""
