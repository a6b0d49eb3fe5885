"""Models as written, and the polynomial systems that they mean."""
