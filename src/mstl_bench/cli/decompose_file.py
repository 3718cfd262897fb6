"""The work of `mstl-bench decompose`: read, fit, report and write."""

import argparse
import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack, redirect_stdout
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from mstl_bench.cli.options import parse_options
from mstl_bench.cli.outputs import check_targets, opened, write_table
from mstl_bench.decomposition import Decomposition, season_name
from mstl_bench.errors import FitError, InputError
from mstl_bench.files.sources import STANDARD_INPUT
from mstl_bench.fitting import dispatch, registry
from mstl_bench.fitting.periods import check_periods
from mstl_bench.many import Decompositions, fit_collection, summarise, unused_name
from mstl_bench.processes.pool import Request
from mstl_bench.series.flags import Flags
from mstl_bench.series.reading import read_file
from mstl_bench.wording import counted

_MOST_PLOTS = 50

Say = Callable[[str], None]


def decompose_file(args: argparse.Namespace) -> int:
    said = set()

    def say(notice: str) -> None:
        # Several methods report the same repairs.
        if not args.quiet and notice not in said:
            said.add(notice)
            print(_as_flags(notice), file=sys.stderr)

    try:
        return _decompose_file(args, say)
    except InputError as error:
        raise InputError(_as_flags(str(error))) from error


def _as_flags(message: str) -> str:
    """The library's messages name keywords, such as `date_order=`; here those are flags."""
    return re.sub(r"`(\w+)=`", lambda match: f"--{match[1].replace('_', '-')}", message)


def _decompose_file(args: argparse.Namespace, say: Say) -> int:
    source = _source(args)
    output = None if args.output == STANDARD_INPUT else args.output
    plots = {"--plot": args.plot, "--plot-seasons": args.plot_seasons}
    check_targets(source, {"--output": output, **plots})
    # What a method prints must not end up among the data.
    with redirect_stdout(sys.stderr):
        requests = _requests(args)
        flags = Flags(**{flag.name: getattr(args, flag.name) for flag in fields(Flags)})
        contents = read_file(source, flags)
        for line in (contents.summary, *contents.notices):
            say(line)
        keys = list(contents.series.loaders)
        many = len(keys) > 1 or bool(args.id)
        plot_names = _plot_names(plots, keys)
        check_targets(source, {"--output": output, **{n: n for n in plot_names.values()}})

        results: dict[str, Decompositions] = {}
        failed = False
        for label, request in requests.items():
            try:
                fitted = fit_collection(
                    contents.series, request, args.jobs, False if args.quiet else None
                )
            except FitError as error:
                if len(requests) == 1 or (label == list(requests)[-1] and not results):
                    raise FitError(f"{label} failed. {error}") from error
                print(f"{label} failed. {error}", file=sys.stderr)
                failed = True
                continue
            _report(label, fitted, many, say)
            failed |= bool(fitted.failures)
            results[label] = fitted
        pictures = {name: _draw(*plot, name, results, many) for plot, name in plot_names.items()}

    with ExitStack() as unfinished:
        for name, picture in pictures.items():
            if picture:
                unfinished.enter_context(opened(name)).write(picture)
        if output is not None:
            write_table(_table(results, many, len(requests) > 1), output)
    if output is None:
        write_table(_table(results, many, len(requests) > 1), None)
    if written := [name for name in (output, *filter(pictures.get, pictures)) if name]:
        say(f"Wrote {', '.join(written)}.")
    return int(failed)


def _source(args: argparse.Namespace) -> str:
    if args.file is not None:
        return args.file
    # A flag that takes several values also takes a FILE that comes after them.
    for given in (
        args.periods,
        args.time,
        args.value,
        args.id,
        args.method,
        args.missing,
        args.where,
    ):
        if (
            given
            and len(given) > 1
            and Path(given[-1]).is_file()
            and not registry.is_file(given[-1])
        ):
            return given.pop()
        if given and len(given) > 1 and given[-1] == STANDARD_INPUT:
            return given.pop()
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("Name the FILE to decompose. See `mstl-bench decompose --help`.")
    return STANDARD_INPUT


def _requests(args: argparse.Namespace) -> dict[str, Request]:
    """Each method with the options that it has. `METHOD.NAME` is an option for one method."""
    periods = args.periods and [p for text in args.periods for p in text.split(",") if p]
    if periods and periods[0].lower() in ("none", "auto") and len(periods) == 1:
        periods = [] if periods[0].lower() == "none" else None
    try:
        check_periods(periods or [])
    except InputError as error:
        raise InputError(f"--periods: {error}") from error

    uses = [
        use
        for text in args.method or ["mstl"]
        for use in ([text] if Path(text).is_file() else text.split(","))
    ]
    methods = {use: _load(use) for use in uses}
    options: dict[str, dict[str, Any]] = {use: {} for use in methods}
    for key, value in sorted(parse_options(args).items(), key=lambda item: "." in item[0]):
        owner, _, name = key.rpartition(".")
        meant = [use for use in methods if owner in ("", Path(use).stem.replace("-", "_"))]
        if not meant:
            raise InputError(f"--option {key}: {owner!r} is not among the methods given.")
        names = {use: methods[use].option_names for use in meant}
        takers = [use for use, valid in names.items() if valid is None or name in valid]
        if not takers:
            valid = {option for known in names.values() for option in known or ()}
            dispatch.check_option_names(f"--option: {' or '.join(meant)}", [name], valid)
        for use in takers:
            options[use][name] = value
    return {use: Request(use, periods, options[use]) for use in methods}


def _load(use: str) -> registry.Method:
    try:
        return registry.load(use)
    except InputError as error:
        raise InputError(f"--method: {error}") from error
    except Exception as error:
        raise FitError(f"{use} cannot be loaded. {type(error).__name__}: {error}") from error


def _report(label: str, fitted: Decompositions, many: bool, say: Say) -> None:
    if many:
        for line in summarise(fitted.notices):
            say(line)
        for layout, count in Counter(map(_steps_and_periods, fitted.values())).most_common(3):
            say(f"{label}: {count:,} series with {layout}.")
        for line in summarise({key: [why] for key, why in fitted.failures.items()}, "failed"):
            print(_as_flags(line), file=sys.stderr)
        return
    ((key, parts),) = fitted.items()
    for notice in fitted.notices.get(key, ()):
        say(notice)
    index = parts.observed.index
    span = f" from {index[0]} to {index[-1]}" if "step" in parts.settings else ""
    say(f"{counted(len(index), 'point')}{span}, with {_steps_and_periods(parts)}.")
    strengths = ", ".join(f"{name} {value:.2f}" for name, value in parts.strength.items())
    say(f"Strength by {label}: {strengths}.")
    if (power := parts.settings.get("boxcox")) is not None:
        say(f"{label}'s columns are all on the Box-Cox scale, with λ = {power:.4g}.")


def _steps_and_periods(parts: Decomposition) -> str:
    settings = parts.settings
    durations = settings.get("durations", {})
    periods = ", ".join(
        f"{period:g}"
        + (f" ({durations[name]})" if (name := season_name(period)) in durations else "")
        for period in parts.periods
    )
    text = f"period{'s' * (len(parts.periods) > 1)} {periods}" if periods else "no season"
    if "periods_from" in settings:
        text += f", judged by the {settings['periods_from']}"
    return f"steps of {settings['step']} and {text}" if "step" in settings else text


def _plot_names(plots: Mapping[str, str | None], keys: list[Any]) -> dict[tuple[str, Any], str]:
    """The file for each flag and series. With many series, each name gets the series' id."""
    names: dict[tuple[str, Any], str] = {}
    for flag, name in plots.items():
        if name is None:
            continue
        if len(keys) > _MOST_PLOTS:
            raise InputError(
                f"{flag} draws a file for each series, at most {_MOST_PLOTS}, and there are "
                f"{len(keys):,}. Leave it out, or pass fewer series."
            )
        for key in keys:
            tag = re.sub(r"\W+", "_", str(key)).strip("_")[:60]
            own = str(Path(name).with_stem(f"{Path(name).stem}-{tag}")) if len(keys) > 1 else name
            while own.lower() in map(str.lower, names.values()):
                own = str(Path(own).with_stem(f"{Path(own).stem}_"))
            names[flag, key] = own
    return names


def _draw(
    flag: str, key: Any, name: str, results: Mapping[str, Decompositions], many: bool
) -> bytes | None:
    from matplotlib import pyplot

    from mstl_bench.plots import common, plot_components, plot_seasons

    overlaid = {label: fitted[key] for label, fitted in results.items() if key in fitted}
    if not overlaid or (many and flag != "--plot" and not common.seasons_of(overlaid)):
        return None
    if len({parts.settings.get("boxcox") for parts in overlaid.values()}) > 1:
        raise InputError(f"{flag} cannot overlay parts on different Box-Cox scales. Use one λ.")
    pyplot.switch_backend("agg")
    draw = plot_components if flag == "--plot" else plot_seasons
    figure = draw(overlaid, title=str(key) if many else None)
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(name).suffix[1:].lower(), dpi=common.DPI)
    pyplot.close(figure)
    return picture.getvalue()


def _table(results: Mapping[str, Decompositions], many: bool, compared: bool) -> pd.DataFrame:
    """The time and the parts, after the ids for many series, and the method for several."""
    frames = []
    for label, fitted in results.items():
        frame = fitted.to_frame()
        frame = frame if many else frame.iloc[:, 1:]
        if compared:
            frame.insert(0, unused_name("method", frame.columns), label)
        frames.append(frame)
    table = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    return table[[*table.columns.drop("remainder"), "remainder"]]
