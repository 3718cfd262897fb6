"""Time contenders side by side, and hold what was measured."""

import resource
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measured number. `met` is None where there is no target."""

    what: str
    value: float
    unit: str
    target: str = ""
    met: bool | None = None


def at_least(what: str, value: float, floor: float, unit: str = "×") -> Figure:
    return Figure(what, value, unit, f"≥ {floor:g}", value >= floor)


def at_most(what: str, value: float, ceiling: float, unit: str = "") -> Figure:
    return Figure(what, value, unit, f"≤ {ceiling:g}", value <= ceiling)


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def take_turns(
    contenders: Mapping[str, Callable[[], object]], rounds: int, seconds_a_turn: float = 0.05
) -> dict[str, float]:
    """Median wall seconds a call. Warm the contenders up first.

    Turns spread any drift in the machine's speed over all contenders. Within a turn a quick
    call is repeated until `seconds_a_turn` have passed.
    """
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, call in contenders.items():
            calls, start = 0, time.perf_counter()
            while calls == 0 or time.perf_counter() - start < seconds_a_turn:
                call()
                calls += 1
            seconds[name].append((time.perf_counter() - start) / calls)
    return {name: statistics.median(turns) for name, turns in seconds.items()}
