"""Plain polynomials, templates, ideals, and the interfaces that backends implement."""
