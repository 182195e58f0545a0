"""Second moments, taken in one pass, and the band variances of any filter that they give."""
