"""Stage prove: lower bounds in whole numbers, and the search that closes a small gap."""
