"""`lump`: the smallest model that keeps some observables."""
