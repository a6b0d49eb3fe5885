"""`eliminate`: the model without its conserved totals."""
