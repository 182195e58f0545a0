"""Users' data: recordings and models come in, and their second moments go out."""
