"""Random models in which features meet, with planted solutions, and the questions asked of them."""
