"""What ``symbwt derive`` prints, and where it goes."""
