"""`automaton`: the weighted automaton of a polynomial."""
