"""First integrals from Darboux polynomials and exponential factors."""
