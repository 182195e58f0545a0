"""From users' files and arrays to recordings."""
