"""Stage prepare: measure every leg, and set aside what no vehicle can carry."""
