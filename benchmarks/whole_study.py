"""Run a study from nothing, and measure its overhead, its largest process and its store.

python -m benchmarks.whole_study [STUDY] [flags for mstl-bench run]
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from mstl_bench.study.plan import Plan
from mstl_bench.study.running.supervisor import Supervisor
from mstl_bench.study.store import batches, layout


def main(study: str = "paper", *flags: str) -> None:
    folder = Path("results", study)
    if folder.exists():
        sys.exit(f"{folder} exists. Move it away, so that the whole run is measured.")
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "mstl_bench", "run", "--study", study, *flags], check=True
    )
    wall, cpu = time.perf_counter() - start, _children_cpu_seconds()
    largest_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    fits = pd.read_csv(folder / "tables" / "timing.csv")["cpu_seconds"].sum()
    start_up = _start_up_seconds(folder)
    print(f"Wall time: {wall / 60:.1f} min\nCPU time: {cpu / 60:.1f} min, of which")
    print(f"  the timed fits: {fits / cpu:.1%}")
    print(f"  the methods' imports and warm-ups: {start_up / cpu:.1%}")
    print(f"  all else, the window study's fits included: {1 - (fits + start_up) / cpu:.1%}")
    print(f"Largest process: {largest_kb / 2**10:.0f} MB")
    print(f"Store: {sum(path.stat().st_size for path in folder.rglob('*')) / 2**20:.0f} MB")


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _start_up_seconds(folder: Path) -> float:
    """What one worker of each method takes beyond its timed fit, times the number of its jobs."""
    plan = Plan.read(folder)
    cell = next(iter(plan.cells.values()))
    task = batches.read_tasks(layout.data_files(folder, cell)[0])[0]
    seconds = 0.0
    for entrant in plan.entrants.values():
        before = _children_cpu_seconds()
        with Supervisor(entrant, entrant.options[cell.name]) as supervisor:
            fit = supervisor.fit(task)
        seconds += _children_cpu_seconds() - before - (fit.outcome.cpu_seconds or 0)
    return seconds * sum(len(cell.batches()) for cell in plan.cells.values())


if __name__ == "__main__":
    main(*sys.argv[1:])
