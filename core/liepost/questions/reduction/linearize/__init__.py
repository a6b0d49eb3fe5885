"""`linearize`: a small linear model with the same first Taylor coefficients."""
