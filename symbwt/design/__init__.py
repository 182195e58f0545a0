"""Designs: data or a target comes in, and a bank goes out with what is known of it."""
