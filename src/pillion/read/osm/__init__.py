"""OpenStreetMap extracts as roads for a car, in metres."""
