"""Filter banks: `FilterBank`, stock wavelets, the lattice, block matrices, gains, transforms."""
