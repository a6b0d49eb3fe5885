"""Differential algebra: rankings, normal forms, completion and Taylor coefficients."""
