"""An instance and its best bank come in, and a certificate that the checker passes goes out."""
