"""One function a rule. Each works from the run's frozen plan, and imports only what it needs."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from mstl_bench.atomic import write_text
from mstl_bench.errors import FitError, InputError

if TYPE_CHECKING:
    from mstl_bench.stages.run import Run

SECOND_RUN = "MSTL_BENCH_SECOND_RUN"


def draw(run: "Run", cell_slug: str, output: str) -> None:
    from mstl_bench.datasets import kinds
    from mstl_bench.processes.loaded import Loaded, Recorder
    from mstl_bench.study.running import drawing, frozen
    from mstl_bench.study.store import batches, layout

    cell, file = run.cell(cell_slug), Path(output)
    original_file = layout.original_file(run.study, cell)
    recorder = Recorder([run.study, *frozen.harness()])
    inherited = Loaded()
    if file.name == original_file.name:
        tasks = {0: kinds.load(cell.source.use).original(cell.source)}
    else:
        original = batches.read_tasks(original_file)[0] if cell.is_real else None
        inherited = batches.read_origin(original_file).loaded if cell.is_real else inherited
        tasks = drawing.draw(cell.source, layout.series_in(file), original)
    frozen.check_files(cell.files, recorder.loaded())
    batches.write_tasks(file, tasks, recorder.loaded() | inherited)


def fit(run: "Run", label_slug: str, cell_slug: str, output: str) -> None:
    from mstl_bench.study.running.fitting import fit_batch

    entry = run.entrant(label_slug), run.cell(cell_slug)
    fit_batch(run.study, run.plan, *entry, Path(output), run.retrying)


def score(run: "Run", label_slug: str, cell_slug: str) -> None:
    from mstl_bench.stages import reporting, steps

    subject = run.study, run.plan, run.entrant(label_slug), run.cell(cell_slug)
    steps.score_step(*subject).run(lambda: reporting.write_scores(*subject))


def windows(run: "Run", cell_slug: str) -> None:
    from mstl_bench.paper.window_fits import score_windows
    from mstl_bench.stages import steps

    cell, settings = run.cell(cell_slug), run.plan.config["window_study"]
    step = steps.window_step(run.study, run.plan, cell)
    step.run(lambda: score_windows(run.study, cell, settings))


def tabulate(run: "Run") -> None:
    from mstl_bench.scoring.scores import Scores
    from mstl_bench.stages import reporting, steps
    from mstl_bench.study.running.frozen import ChangedError

    if not all(step.is_current() for step in steps.scoring_steps(run.study, run.plan)):
        raise ChangedError("A metric, the scoring code or a stored file")
    step = steps.table_step(run.study, run.plan)
    step.run(lambda: reporting.write_tables(Scores(run.study, run.plan)))


def report(run: "Run") -> None:
    from mstl_bench.scoring.scores import Scores
    from mstl_bench.stages import reporting, steps

    step = steps.report_step(run.study, run.plan)
    step.run(lambda: reporting.write_report(Scores(run.study, run.plan)))


def summary(run: "Run", output: str) -> None:
    from mstl_bench.stages.reporting import read_summary

    failed, text = read_summary(run.study)
    if failed:
        sys.exit(f"{failed:,} fits failed.")
    write_text(output, text)


def main() -> None:
    # Before NumPy loads. The number of threads can change a sum's last bits.
    for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    # A job is mostly imports, which go quicker with fewer collections.
    gc.set_threshold(100_000)
    # So that a job which is told to stop removes its half-written file.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    from mstl_bench.stages.run import Run, end_with_parent
    from mstl_bench.study.running.fresh_kernels import any_just_cached

    end_with_parent()
    stage: Callable[..., None] = globals()[sys.argv[1]]
    try:
        stage(Run.inherited(), *sys.argv[2:])
    except (InputError, FitError) as error:
        sys.exit(f"mstl-bench: error: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    if any_just_cached() and SECOND_RUN not in os.environ:
        os.execve(sys.executable, sys.orig_argv, {**os.environ, SECOND_RUN: "1"})
    gc.freeze()  # spares a last search of every object


if __name__ == "__main__":
    main()
