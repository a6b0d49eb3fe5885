"""`verify`, and the search for the identities that a certificate holds."""
