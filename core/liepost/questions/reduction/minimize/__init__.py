"""`minimize`: the smallest equivalent initial value problem."""
