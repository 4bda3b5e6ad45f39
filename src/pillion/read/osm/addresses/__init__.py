"""Looks addresses and named places up in the extract itself."""
