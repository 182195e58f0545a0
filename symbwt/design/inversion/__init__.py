"""The bank whose block transform is nearest to a matrix."""
