"""The result page: one HTML file with the figures, a map, a timeline and each driver's sheet."""
