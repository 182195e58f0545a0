"""Filter banks, transforms, signal statistics and gains, on the generated kernels."""
