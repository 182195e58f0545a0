"""Code printed by `symbwt derive`. Never edit it by hand."""
