"""Small pieces of messages."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 12, longest: int = 60) -> str:
    """The first few names, quoted, so that a line break or an escape code in one stays text."""
    quoted = [quote(name, longest) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def quote(cell: object, longest: int = 60) -> str:
    text = str(cell)
    return repr(text if len(text) <= longest else f"{text[:longest]}…")
