"""Keeps a user's text from acting as anything but text."""

# Control codes, marks that reorder or break a line, and code points that no file can hold.
_RANGES = (
    (0, 0x20), (0x7F, 0xA0), (0x2028, 0x202F), (0x2066, 0x206A), (0xD800, 0xE000), (0xFFFE, 0x10000)
)  # fmt: skip


def printable(value: object) -> str:
    """`str(value)`, with any character that would not show as itself spelled as an escape."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if is_hidden(char) else char for char in text)


def is_hidden(char: str) -> bool:
    return any(first <= ord(char) < stop for first, stop in _RANGES)
