"""A small wavelet image codec whose filter bank travels in the file as a few angles."""
