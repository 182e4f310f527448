"""Results and witnesses: their files, and their recheck with no solver."""
