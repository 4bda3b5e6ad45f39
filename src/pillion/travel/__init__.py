"""How far it is from A to B: on roads, by a table or between points."""
