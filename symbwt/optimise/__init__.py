"""Local search, Newton's method and convex programs. Nothing here knows of wavelets."""
