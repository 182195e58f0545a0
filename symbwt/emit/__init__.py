"""Printers of derivations."""
