"""Bounds on trigonometric polynomials, by halving boxes of angles, with rounding included."""
