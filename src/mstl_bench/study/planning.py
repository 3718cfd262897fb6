"""From a checked config to a plan. All that can be found wrong before a job runs is found here."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from mstl_bench.errors import InputError
from mstl_bench.fitting import registry
from mstl_bench.fitting.dispatch import check_option_names
from mstl_bench.study.cells import plan_cells
from mstl_bench.study.config import Config
from mstl_bench.study.fingerprint import Code, digest, method_code
from mstl_bench.study.plan import Cell, Limits, Plan, Task

# Seconds that the untimed first call may take beyond `timeout`. Our kernels may have to compile.
WARM_UP_BUILT_IN = 300.0
WARM_UP_OTHER = 10.0


def make_plan(config: Config) -> Plan:
    code_of: Callable[[str], Code] = cache(method_code)
    cells = plan_cells(config, code_of)
    settings = {label: config["method_settings"][label] for label in config["methods"]}
    twins = {}
    for label, use in (config["agreement"] or {}).items():
        if use and label in config["methods"]:
            # No user's label can hold the "=", so this one is free.
            twins[label] = f"{label}=twin"
            settings[twins[label]] = {**settings[label], "use": use}

    tasks, limits, versions = {}, {}, {}
    for label, method in settings.items():
        try:
            code = code_of(method["use"])
            tasks[label] = {name: _task(label, method, code, cell) for name, cell in cells.items()}
        except InputError as error:
            raise type(error)(f"Method {label}: {error}") from error
        versions[label] = code.versions
        built_in = method["use"] in registry.BUILT_IN
        limits[label] = Limits(
            timeout=method.get("timeout", config["timeout"]),
            warm_up=method.get("warm_up", WARM_UP_BUILT_IN if built_in else WARM_UP_OTHER),
            memory_mb=int(method.get("memory_mb", config["memory_mb"])),
            give_up_after=int(config["give_up_after"]),
        )
    if config["window_study"]:
        options = config["window_study"].get("options") or {}
        valid = (code_of("mstl").option_names or frozenset()) - {"windows"}
        check_option_names("window_study", options, valid)
    # A retry changes what runs, not what the study is.
    recorded = {key: value for key, value in config.items() if key != "retry_failed"}
    return Plan(recorded, cells, tasks, limits, versions, twins)


def _task(label: str, method: Mapping[str, Any], code: Code, cell: Cell) -> Task:
    options = dict(method.get("options") or {})
    for override in method.get("overrides") or []:
        check_option_names(method["use"], override["options"] or {}, code.option_names)
        if all(getattr(cell, key) == name for key, name in override["when"].items()):
            options.update(override["options"] or {})
    check_option_names(method["use"], options, code.option_names)
    if absent := sorted(code.required_options - set(options)):
        raise InputError(f"{method['use']} needs {', '.join(absent)} under `options`.")
    fingerprint = digest(
        method["use"], code.digest, code.versions, options, cell.source.fingerprint
    )
    return Task(label, cell.name, method["use"], options, fingerprint)
