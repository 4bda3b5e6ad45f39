"""Stage price: the shifts that pay best when each order has a price, by labels over time."""
