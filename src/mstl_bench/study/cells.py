"""Turn the data sets of a config into cells."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mstl_bench.errors import InputError, suggest
from mstl_bench.fitting.dispatch import check_option_names
from mstl_bench.study import drawing
from mstl_bench.study.config import Config, dgp_of
from mstl_bench.study.fingerprint import Code, digest, file_digest, package_digest, python_code
from mstl_bench.study.location import PACKAGE
from mstl_bench.study.plan import Cell, Source

GENERATORS = ("simulated", "hard")
REAL_SERIES = {"source": str, "time": str, "value": str, "length": int, "block": int}
# For each other kind of data set: its options with their types, and the one that names its file.
KINDS: dict[str, tuple[dict[str, type], str]] = {
    "bootstrap": ({**REAL_SERIES, "truth": str, "truth_options": dict}, "source"),
    "holdout": ({**REAL_SERIES, "share": float}, "source"),
    "components": ({"file": str, "id": str}, "file"),
}
DEFAULT_SERIES = 100


def plan_cells(config: Config, method_code: Callable[[str], Code]) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for dataset in config["datasets"]:
        try:
            for cell in _cells_of(dataset, config, method_code):
                if cells.setdefault(cell.name, cell) is not cell:
                    raise InputError(f"two cells are named {cell.name}. Give each its own dgp.")
        except InputError as error:
            raise type(error)(f"Data set {dataset}: {error}") from error
    return cells


def _cells_of(dataset: str, config: Config, method_code: Callable[[str], Code]) -> Iterator[Cell]:
    settings = config["dataset_settings"][dataset]
    use = settings["use"]
    generator = None if use in KINDS else python_code(_generator_file(use), "generate")
    for entry in settings.get("cells", [{}]):
        options = {**(settings.get("options") or {}), **entry}
        periods = options.pop("periods", settings.get("periods"))
        dgp = dgp_of(settings, entry)
        gamma, sigma2 = options.get("gamma"), options.get("sigma2")
        n_series = config["series"] or settings.get("series")

        if generator:
            _check_generator(use, generator, periods, options)
            code: Any = [generator.digest, generator.versions]
        else:
            options.pop("dgp", None)
            code = _check_kind(use, options, method_code)
        if use == "components":
            from mstl_bench.datasets import components

            in_file = len(components.read(options["file"], options.get("id")))
            n_series = min(in_file, n_series or in_file)

        sizes = {"gamma": gamma, "sigma": sigma2}
        name = "-".join([dataset, dgp, *(f"{k}{v:g}" for k, v in sizes.items() if v is not None)])
        fingerprint = digest(name, periods, options, config["seed"], code)
        source = Source(name, use, periods, options, int(config["seed"]), fingerprint)
        if use in GENERATORS:
            drawing.generate(source, [0])  # only a generator knows which values it accepts
        yield Cell(
            dataset=dataset,
            dgp=dgp,
            gamma=gamma,
            sigma2=sigma2,
            n_series=int(n_series or DEFAULT_SERIES),
            batch_size=int(min(config["batch_size"], settings.get("batch_size", 10**6))),
            source=source,
        )


def _generator_file(use: str) -> Path:
    if use in GENERATORS:
        return PACKAGE / "datasets" / f"{use}.py"
    if not use.lower().endswith(".py"):
        raise InputError(
            f"use cannot be {use!r}. {suggest(use, [*GENERATORS, *KINDS])} "
            "A generator of your own is a .py file."
        )
    return _existing(use)


def _existing(file: str) -> Path:
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise InputError(f"the file {file!r} does not exist. Give its path from {Path.cwd()}.")
    return path


def _check_generator(use: str, code: Code, periods: Any, options: dict[str, Any]) -> None:
    if periods is None or any(isinstance(period, str) for period in periods):
        raise InputError("a generator needs `periods`, as numbers of steps, such as [24, 168].")
    # To a generator without such an option, a cell's dgp is only its name.
    if code.option_names is not None and "dgp" not in code.option_names:
        options.pop("dgp", None)
    check_option_names(use, options, code.option_names)
    if absent := sorted(code.required_options - set(options)):
        raise InputError(f"{use} needs {', '.join(absent)} under `options`.")


def _check_kind(use: str, options: dict[str, Any], method_code: Callable[[str], Code]) -> list[Any]:
    """Check a built-in kind's options, and return what else decides its series."""
    types, file_option = KINDS[use]
    check_option_names(use, options, types)
    for name in [name for name, value in options.items() if value is None]:
        del options[name]
    for name, value in options.items():
        if not isinstance(value, types[name]) or (isinstance(value, int | float) and value <= 0):
            words = {str: "text", int: "a whole number above 0", float: "a share above 0"}
            raise InputError(f"{name} must be {words.get(types[name], 'a mapping')}: {value!r}.")
    if file_option not in options:
        raise InputError(f"{use} needs `{file_option}` under `options`.")
    if use != "components" and options["source"] == "vic_elec":
        data = package_digest("datasets/vic_elec.py", "datasets/files/vic_elec.csv.gz")
    else:
        data = file_digest(_existing(options[file_option]))
    decisive: list[Any] = [data, package_digest(f"datasets/{use}.py")]
    if use == "bootstrap":
        truth = options.setdefault("truth", "mstl")
        code = method_code(truth)
        check_option_names(truth, options.get("truth_options", {}), code.option_names)
        decisive += [code.digest, code.versions]
    return decisive
