"""Conservation laws of PDEs and first integrals of ODEs."""
