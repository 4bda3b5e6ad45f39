"""Plans in, text and pictures out. A writer knows no solver."""
