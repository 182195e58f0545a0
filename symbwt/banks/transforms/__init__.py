"""Transforms of signals and images: samples and a bank come in, and bands go out."""
