"""One reader for every table, as people really save and type them."""
