"""The second step of `verify`: whether a certificate's proof of its statement is right.

The rules here multiply and compare polynomials, with the standard library alone. They know nothing
of models or searches. `python -m liepost.checker FILE` runs them by themselves.
"""
