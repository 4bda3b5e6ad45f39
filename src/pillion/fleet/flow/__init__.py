"""Stage flow: give every load a successor, asking only that each two can follow each other.

That is a bound, and gives the first prices. With fixed times and one kind of vehicle it is exact.
"""
