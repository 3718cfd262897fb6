"""What a method's file may say about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    """Set as `TRAITS = Traits(...)` beside `fit`. A method without it gets these defaults.

    Attributes:
        takes_gaps: `fit` is given missing values as NaN. Otherwise they are filled first.
        per_period: options that may hold one value for each period. Their values follow
            their periods when those are sorted or dropped.
        max_length: the longest series that the method accepts.
    """

    takes_gaps: bool = False
    per_period: tuple[str, ...] = ()
    max_length: int | None = None
