"""Pictures of a plan: where things lie, for the page too, and drawings by Matplotlib."""
