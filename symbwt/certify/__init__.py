"""What is proved of an optimum: `Proof`, bounds by subdivision, and certificates."""
