"""`series`: the Taylor expansion of a solution."""
