"""Certificates and their checker, which uses rational arithmetic alone and trusts no search."""
