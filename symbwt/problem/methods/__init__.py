"""One file for each method of solving. Each takes an instance, and hands back its findings."""
