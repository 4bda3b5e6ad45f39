"""Stage prepare: rule out what cannot be driven, and shrink what is left to search."""
