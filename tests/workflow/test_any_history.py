"""After any edits, deletions and kills, the tables are those of a run from nothing.

MSTL_BENCH_HISTORIES=20 tries that many seeds.
"""

import os
import random
import shutil
import signal

import pytest

ROUNDS, MISHAPS_A_ROUND = 3, 5
TABLES = ("rmse", "mae", "comparisons", "failures", "table2_drawn")
GENERATOR = """\
import sys
import numpy as np
from mstl_bench import Decomposition

def generate(rng, periods, *, slope=1):
    sys.path.append("far")
    trend = slope * np.linspace(0, __import__("height").BY, 60)
    return Decomposition(trend + rng.normal(size=60), trend, {6: np.zeros(60)})
"""
METHOD = """
import sys; sys.path.append("far")
trend += __import__("shift").BY + float(Path("offset.txt").read_text()) + {}
"""


def mishaps(project, rng):
    def number():
        return rng.randrange(1, 4)

    def write(name, form):
        return lambda: (project.folder / name).write_text(form.format(number()))

    def set_key(mapping, key, choices):
        return lambda: mapping.update({key: rng.choice(choices)})

    def harm(pattern, action):
        files = [file for file in sorted(project.results.glob(pattern)) if file.is_file()]
        if files:
            action(rng.choice(files))

    config = project.config
    patterns = [
        "fits/**/*.npz",
        "data/**/*.npz",
        "scores/*/*",
        "tables/*",
        "records/**/*",
        "*.json",
    ]
    return [
        write("far/shift.py", "BY = {}"),
        write("far/height.py", "BY = {}"),
        write("offset.txt", "{}"),
        lambda: project.add_method("One", METHOD.format(number())),
        set_key(config, "seed", [1, 2]),
        set_key(config, "series", [2, 3, 4]),
        set_key(config, "batch_size", [2, 3]),
        set_key(config["method_settings"]["Two"]["options"], "shrink", [0.1, 0.2]),
        set_key(config["dataset_settings"]["drawn"]["options"], "slope", [1, 2]),
        lambda: shutil.rmtree(project.folder / ".snakemake", ignore_errors=True),
        lambda: shutil.rmtree(project.results / rng.choice(["data", "fits"]), ignore_errors=True),
        *[lambda: harm(rng.choice(patterns), os.unlink)] * 3,
        *[lambda: harm(rng.choice(patterns), lambda file: os.truncate(file, 90))] * 3,
    ]


def kill_part_way(project, rng):
    """Once some number of jobs have begun. A run that ends sooner is left to end."""
    shutil.rmtree(project.results / "logs", ignore_errors=True)
    jobs, process = rng.randrange(1, 8), project.start("results/mine/tables/rmse.csv")
    project.wait_until(
        lambda: (
            process.poll() is not None or len(list(project.results.glob("logs/**/*.log"))) >= jobs
        )
    )
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    project.wait_until(lambda: not project.processes())


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSTL_BENCH_HISTORIES", "1"))))
def test_the_tables_are_those_of_a_run_from_nothing(project, tmp_path_factory, seed):
    rng = random.Random(seed)
    (project.folder / "far").mkdir()
    (project.folder / "drawn.py").write_text(GENERATOR)
    project.config.update(datasets=["drawn"], series=3, batch_size=2)
    project.config["dataset_settings"] = {
        "drawn": {"use": "drawn.py", "periods": [6], "options": {}}
    }
    project.add_method("Two", options={})
    possible = mishaps(project, rng)
    for first_version in possible[:4]:
        first_version()
    project.score()

    for rounds_left in reversed(range(ROUNDS)):
        for mishap in rng.choices(possible, k=MISHAPS_A_ROUND):
            mishap()
        if rounds_left % 2:
            kill_part_way(project, rng)
        else:
            project.score()

    fresh = project.copy_to(tmp_path_factory.mktemp("fresh") / "project")
    shutil.rmtree(fresh.results)
    fresh.score()
    for name in TABLES:
        assert project.table(name).equals(fresh.table(name)), name
