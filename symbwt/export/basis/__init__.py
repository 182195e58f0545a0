"""A fitted basis as code, text and figures."""
