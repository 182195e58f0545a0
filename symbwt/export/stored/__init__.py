"""The files that symbwt reads back: designs, bases and filters."""
