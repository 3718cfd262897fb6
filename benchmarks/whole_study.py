"""Run a study from nothing, and measure its overhead, its largest process and its store.

python -m benchmarks.whole_study [STUDY] [flags for mstl-bench run]
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from benchmarks.timing import children_cpu_seconds


def main(study: str = "paper", *flags: str) -> None:
    folder = Path("results", study)
    if folder.exists():
        sys.exit(f"{folder} exists. Move it away, so that the whole run is measured.")
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "mstl_bench", "run", "--study", study, *flags], check=True
    )
    wall, cpu = time.perf_counter() - start, children_cpu_seconds()
    largest_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    fits = pd.read_csv(folder / "tables" / "timing.csv")["cpu_seconds"].sum()
    print(f"Wall time: {wall / 60:.1f} min\nCPU time: {cpu / 60:.1f} min")
    print(f"The timed fits: {fits / 60:.1f} min")
    print(
        f"All else, the window study's fits included: {cpu - fits:.0f} s, or {1 - fits / cpu:.1%}"
    )
    print(f"Largest process: {largest_kb / 2**10:.0f} MB")
    print(f"Store: {sum(path.stat().st_size for path in folder.rglob('*')) / 2**20:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
