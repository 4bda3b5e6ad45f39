"""Stage tree: roads that form a tree, or have one loop, leave only the connecting to decide."""
