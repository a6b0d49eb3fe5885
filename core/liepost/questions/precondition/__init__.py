"""`precondition`: the initial values from which some equations hold."""
