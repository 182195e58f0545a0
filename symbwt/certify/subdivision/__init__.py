"""Proofs by subdivision: cut the domain into boxes, and halve those that a bound cannot settle.

A function with bounded rounding comes in, and a bound on its optimum goes out.

- `boxes` has the boxes of a torus, and the branch and bound that every function of angles shares.
- `torus` minimises a trigonometric polynomial, a `series`, under constraints, and lists its
  stationary points. It draws on `stationary`, `conditions` and `bound`.
- `log_sum` maximises a sum of logarithms of such polynomials, which `taylor` encloses.
- `corners` bounds a multilinear form of unit vectors. Its boxes lie on spheres, and are nested.
"""
