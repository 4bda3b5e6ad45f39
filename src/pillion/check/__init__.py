"""Replays a saved plan against its problem. It shares no code with the solvers."""
