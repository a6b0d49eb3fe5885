"""The search for invariants that keep the runs from the unsafe set."""
