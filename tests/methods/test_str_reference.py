"""Our STR, and stR through the bridge, against the stored results of stR."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mstl_bench import decompose
from mstl_bench.methods.r import str as str_r

DATA = Path(__file__).parents[1] / "data" / "str"
SETTINGS = json.loads((DATA / "settings.json").read_text())
REAL_STR = pytest.mark.stR


def compare(name, case, method, **options):
    """Each component's errors in standard deviations of the series, and the fit's settings."""
    stored = pd.read_csv(DATA / f"{name}.csv.gz")
    parts = decompose(stored.y.to_numpy(), SETTINGS[name]["periods"], method=method, **options)
    ours = parts.to_frame().drop(columns=["observed", "remainder"]).add_prefix(f"{case}_")
    return (ours - stored[ours.columns]).to_numpy() / stored.y.std(), parts.settings


@pytest.mark.parametrize("method", ["str", pytest.param("str_r", marks=REAL_STR)])
@pytest.mark.parametrize(
    ("name", "case"),
    [(name, "given") for name in SETTINGS] + [("daily", "auto"), ("hourly", "auto")],
)
def test_at_given_lambdas(method, name, case):
    layout, lambdas = "auto" if case == "auto" else "paper", SETTINGS[name][case]["lambdas"]
    errors, settings = compare(name, case, method, layout=layout, lambdas=lambdas)
    assert np.abs(errors).max() < 1e-5
    assert settings["lambdas"] == lambdas


@pytest.mark.parametrize(
    ("name", "layout"),
    [(name, "paper") for name in SETTINGS] + [("daily", "auto"), ("hourly", "auto")],
)
def test_tuned(name, layout):
    errors, settings = compare(name, layout, "str", layout=layout)
    assert np.sqrt(np.mean(errors**2, axis=0)).max() < 1e-3
    assert settings["cv_mse"] == pytest.approx(SETTINGS[name][layout]["cv_mse"], rel=1e-4)


@REAL_STR
@pytest.mark.parametrize(
    ("layout", "periods", "routine"),
    [("auto", [12], "AutoSTR"), ("auto", [12.25], "STR"), ("paper", [3.5, 12], "STR")],
)
def test_a_live_search_agrees_with_gaps_and_fractions(layout, periods, routine):
    time = np.arange(70)
    y = np.sin(time) + time / 30 + np.random.default_rng(0).normal(0, 0.3, 70)
    y[[0, 30, 31]] = np.nan
    options = {"layout": layout, "tolerance": 0.005}
    ours, theirs = (decompose(y, periods, method=m, **options) for m in ("str", "str_r"))
    assert theirs.settings["routine"] == routine
    assert ours.settings["cv_mse"] == pytest.approx(theirs.settings["cv_mse"])
    np.testing.assert_allclose(ours.to_frame(), theirs.to_frame(), atol=1e-6)


# Stands in for stR. It answers with each predictor's seasons, and records how it was called.
WITHOUT_STR = """
source("str_r.R", local = TRUE)
`::` <- function(package, name) {
  package <- as.character(substitute(package))
  name <- as.character(substitute(name))
  if (package != "stR") return(getExportedValue(package, name))
  function(data, predictors = NULL, ...) {
    called <<- list(name = name, gaps = I(which(is.na(data))), periods = attr(data, "msts"), ...)
    called$knots <<- lapply(predictors, `[`, c("timeKnots", "seasonalStructure", "lambdas"))
    if (name == "AutoSTR") {
      predictors <- rep(list(list(seasons = seq_along(data), lambdas = 1:3)), 3)
    }
    list(
      output = list(predictors = lapply(predictors, function(p) list(data = p$seasons))),
      input = list(lambdas = predictors),
      optim.CV.MSE = 0.5
    )
  }
}
real_fit <- fit
called <- NULL
fit <- function(...) {
  parts <- real_fit(...)
  parts$settings$called <- called
  parts
}
"""


@pytest.fixture
def call_without_str(tmp_path, monkeypatch):
    (tmp_path / "str_r.R").write_bytes(str_r.SCRIPT.read_bytes())
    (tmp_path / "mock.R").write_text(WITHOUT_STR)
    monkeypatch.setattr(str_r, "SCRIPT", tmp_path / "mock.R")
    y = np.where(np.arange(101) == 4, np.nan, np.arange(101.0))
    return lambda **options: decompose(y, [4, 3], method="str_r", **options)


@pytest.mark.r
def test_the_paper_layout_is_described_to_str(call_without_str):
    parts = call_without_str(layout="paper")
    called = parts.settings["called"]
    trend, short, long = called["knots"]
    assert [called[key] for key in ("name", "gaps", "gapCV", "reltol")] == ["STR", [5], 20, 1e-5]
    assert trend["timeKnots"] == [1, 26, 51, 76, 101]
    assert short["timeKnots"] == long["timeKnots"] == [1, 101]
    assert long["seasonalStructure"] == {"segments": [[0, 4]], "sKnots": [1, 2, 3, [4, 0]]}
    assert (short["lambdas"], long["lambdas"]) == ([0, 0, -1e4], [0, 0.1, -1e4])
    assert parts.settings["lambdas"] == [[1, 0, 0], [0, 0, 1e4], [0, 0.1, 1e4]]
    assert parts.settings["cv_mse"] == 0.5
    for period in (3, 4):
        np.testing.assert_array_equal(parts.seasonal[period], np.arange(101) % period)


@pytest.mark.r
def test_autostrs_few_knots_are_kept_and_warned_of(call_without_str):
    with pytest.warns(UserWarning, match=r"only \[3, 2\] knots.*season_knots=\[3, 4\]"):
        assert call_without_str().settings["season_knots"] == [3, 2]


@pytest.mark.r
def test_each_option_reaches_the_right_routine(call_without_str):
    called = call_without_str().settings["called"]
    assert [called[key] for key in ("name", "periods", "gapCV")] == ["AutoSTR", [3, 4], 4]
    assert call_without_str(time_knots=3).settings["called"]["name"] == "STR"
    lambdas = [[1, 0, 0], [2, 3, 4], [5, 6, 7]]
    called = call_without_str(lambdas=lambdas).settings["called"]
    assert (called["name"], [term["lambdas"] for term in called["knots"]]) == ("STRmodel", lambdas)
