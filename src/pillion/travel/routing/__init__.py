"""Three ways to find shortest ways on roads. The router chooses among them."""
