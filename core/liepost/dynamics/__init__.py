"""The frozen polynomial system that every algorithm works on, and its evaluation."""
