"""Disjoint sets."""


class Unions:
    def __init__(self, size: int) -> None:
        self._above = list(range(size))
        self.count = size

    def find(self, item: int) -> int:
        above = self._above
        while above[item] != item:
            above[item] = above[above[item]]
            item = above[item]
        return item

    def merge(self, first: int, second: int) -> bool:
        """Whether the two were apart."""
        first, second = self.find(first), self.find(second)
        if first == second:
            return False
        self._above[second] = first
        self.count -= 1
        return True
