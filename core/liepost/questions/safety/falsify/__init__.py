"""The search for a run that reaches the unsafe set."""
