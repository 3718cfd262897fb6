"""The library's messages in the words of the command line."""

import re
from collections.abc import Container

# Advice in Python, and what does the same here.
_PHRASES = (
    (r"\bclock='(\w+)'", r"--clock \1"),
    (r"`?\brobust=True`?( \(--option robust=true\))?", "--option robust=true"),
    (r"`?\bmethod=['\"](\w+)['\"]`?", r"--method \1"),
    (r"Convert them to the place's zone, as with tz_convert\(.*\)", "Give the place's --timezone"),
    (r"Give a pandas Series with a DatetimeIndex", "Name their column with --time"),
    (
        r"Align its times with the series', or fill it first, as with .*",
        "Fill it, or leave it out.",
    ),
)


def as_flags(message: str, flags: Container[str]) -> str:
    """A keyword such as `date_order=` is a flag if among `flags`, or else a method's option."""
    for python, command_line in _PHRASES:
        message = re.sub(python, command_line, message)

    def flag(match: re.Match[str]) -> str:
        name = match[1]
        return f"--{name.replace('_', '-')}" if name in flags else f"--option {name}"

    return re.sub(r"`(\w+)=`", flag, message)
