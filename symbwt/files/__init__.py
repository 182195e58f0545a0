"""Reading users' files; writing designs, filters and figures."""
