"""`complete`: integrability conditions, and the data that remain free."""
