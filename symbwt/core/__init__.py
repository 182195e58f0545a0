"""What every folder needs: errors, progress, checks of arguments, and bounds on rounding."""
