"""Checks of every result against an independent one, and of users' filters."""

# The groups of checks in the order that they run, with their headings.
GROUPS = {
    "identities": "Symbolic identities",
    "kernels": "Generated kernels against their formulas",
    "definitions": "Formulas and derivatives against the definitions",
    "transforms": "Matrices and transforms",
    "solutions": "Solutions and gains",
    "descents": "The thesis's iteration counts",
    "images": "The thesis's figures for its images",
}
