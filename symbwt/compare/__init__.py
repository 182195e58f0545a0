"""The trials, tables and plots of ``symbwt compare``."""
