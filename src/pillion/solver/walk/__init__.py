"""Stage walk: from empty trips to the route that a user reads."""
