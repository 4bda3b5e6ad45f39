"""Stage improve: solve a few neighbouring shifts again, by a dive or by local search."""
