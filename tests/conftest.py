"""Skip the tests whose outside software is missing. In CI, only stR may be."""

import os
import shutil
import warnings
from functools import cache

import pytest

from mstl_bench.errors import NotReadyError


@cache
def missing(marker):
    if marker == "browser":
        found = any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
        return None if found else "Chromium is not on the PATH"
    from mstl_bench.methods.r.probe import r_versions

    try:
        r_versions(("forecast", "stR") if marker == "stR" else ("forecast",))
    except NotReadyError as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    for marker in ("r", "stR", "browser"):
        if item.get_closest_marker(marker) and (reason := missing(marker)):
            if os.environ.get("MSTL_BENCH_NO_SKIPS") and marker != "stR":
                pytest.fail(reason)
            pytest.skip(reason)


@pytest.fixture
def read(tmp_path):
    """read_series on some text or bytes. `read.notices` then holds what it said."""
    from mstl_bench import DecompositionWarning, read_series

    def read(contents, **options):
        path = tmp_path / "data"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", DecompositionWarning)
            series = read_series(path, **options)
        read.notices = " ".join(str(warning.message) for warning in caught)
        return series

    return read


@pytest.fixture
def plan_with():
    """Plans the paper's study with some layers of config over it."""
    import yaml

    from mstl_bench.study.config import merge, resolve
    from mstl_bench.study.location import workflow_root
    from mstl_bench.study.planning import make_plan

    def plan(*layers, command_line=None, **keys):
        config = yaml.safe_load((workflow_root() / "config.yaml").read_bytes())
        for layer in (*layers, keys):
            merge(config, yaml.safe_load(layer.read_bytes()) if hasattr(layer, "stem") else layer)
        return make_plan(resolve(config, command_line))

    return plan
