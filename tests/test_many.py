import os
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

from mstl_bench import Decomposition, DecompositionWarning, InputError, decompose, decompose_many


@pytest.fixture
def wide():
    values = np.random.default_rng(0).normal(size=(400, 12))
    index = pd.date_range("2024-03-25", periods=400, freq="h", tz="Europe/Paris", name="ds")
    return pd.DataFrame(values, index, [f"shop {number}" for number in range(12)])


def long(wide, id="unique_id", value="y"):
    return wide.reset_index().melt("ds", var_name=id, value_name=value)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("reshape", "names"),
    [
        (lambda wide: wide, {}),
        (lambda wide: wide.reset_index(), {}),
        (lambda wide: wide.astype("Float64"), {}),
        (lambda wide: dict(wide.items()), {}),
        (lambda wide: long(wide).assign(price=1.5), {}),
        (lambda wide: long(wide).sort_values("ds", kind="stable"), {}),
        (lambda wide: long(wide).astype({"unique_id": "category"}), {}),
        (lambda wide: long(wide).set_index("unique_id"), {}),
        (lambda wide: long(wide, "shop").set_index(["shop", "ds"])["y"], {}),
        (lambda wide: long(wide, "shop", "sales").set_index("ds"), {"id": "shop"}),
    ],
)
def test_every_shape_gives_what_single_calls_give(wide, reshape, names, jobs):
    results = decompose_many(reshape(wide), jobs=jobs, iterate=3, **names)
    assert list(results) == list(wide) and not results.failures
    for name in ("shop 0", "shop 11"):
        expected = decompose(wide[name], iterate=3).to_frame()
        pd.testing.assert_frame_equal(results[name].to_frame(), expected, check_freq=False)


def test_the_long_table_joins_back_to_the_input(wide):
    given = long(wide).iloc[:-100]
    results = pickle.loads(pickle.dumps(decompose_many(given)))
    table = results.to_frame()
    parts = ["observed", "trend", "seasonal_24", "seasonal_168", "remainder"]
    assert list(table) == ["unique_id", "ds", *parts]
    joined = given.merge(table, on=["unique_id", "ds"])
    assert len(joined) == len(given) and joined["y"].equals(joined["observed"])
    assert joined.loc[joined["seasonal_168"].isna(), "unique_id"].unique().tolist() == ["shop 11"]
    assert repr(results) == "<Decompositions: 12 series, 0 failed>"


def test_whole_numbers_as_times_and_two_id_columns():
    rows = [(a, b, t, t % 4) for a in "xy" for b in (1, 2) for t in range(20_000, 20_020)]
    given = pd.DataFrame(rows, columns=["a", "b", "ds", "y"]).drop(5)
    with pytest.warns(DecompositionWarning, match="1 absent row"):
        results = decompose_many(given, 4, id=["a", "b"])
    assert results.to_frame()[["a", "b", "ds"]].values.tolist() == given.values[:, :3].tolist()
    np.testing.assert_allclose(results["y", 2].seasonal[4], np.arange(20) % 4 - 1.5, atol=1e-9)


def test_bad_series_are_reported_and_the_rest_kept(wide):
    wide["shop 3"] = np.nan
    wide.iloc[7, 5] = np.inf
    wide["shop 8"] = "closed"
    with pytest.warns(DecompositionWarning, match="failed"):
        results = decompose_many(wide, jobs=2)
    assert len(results) == 9 and list(results.failures) == ["shop 3", "shop 5", "shop 8"]
    assert "position 7" in results.failures["shop 5"] and "shop 5" not in results
    with pytest.raises(KeyError, match="missing"):
        results["shop 3"]


def test_a_warning_stays_with_its_series_and_is_given_once():
    series = {length: np.arange(length) % 7 for length in [*range(60, 90), 20]}
    series[21] = series[20]
    with pytest.warns(DecompositionWarning) as caught:
        results = decompose_many(series, [7, 12], jobs=2)
    assert list(results.notices) == [20, 21] and len(caught) == 1
    assert str(caught[0].message).startswith("Series '20', '21': Period 12 is dropped")


def test_a_method_that_raises_or_dies_costs_one_series():
    def fit(y, periods):
        if y[0] == 1:
            os._exit(3)
        if y[0] == 2:
            raise ZeroDivisionError("no luck")
        warnings.warn("a remark", stacklevel=1)
        return Decomposition(y, y, settings={"process": os.getpid()})

    with pytest.warns(DecompositionWarning):
        results = decompose_many([[start, 5.0] for start in range(5)], [], fit, jobs=2)
    assert results.failures == {
        1: "The method's process died, with exit status 3.",
        2: "ZeroDivisionError: no luck",
    }
    assert results.notices == {key: ["a remark"] for key in (0, 3, 4)}
    assert results[4].trend.tolist() == [4, 5] and results[4].settings["process"] != os.getpid()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"windws": 7}, "Did you mean 'windows'"),
        ({"iterate": -1}, "Every series failed.*iterate"),
        ({"jobs": 0}, "jobs"),
        ({"id": "store"}, "no column 'store'"),
    ],
)
def test_a_wrong_call_raises(wide, arguments, message):
    with pytest.raises(InputError, match=message):
        decompose_many(wide, **arguments)


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_a_row_without_an_id_is_named(wide, kind):
    given = long(wide).astype({"unique_id": kind})
    given.loc[500, "unique_id"] = None
    with pytest.raises(InputError, match="Row 500 has no id"):
        decompose_many(given)


def test_stacked_series_need_their_id(wide):
    with pytest.raises(InputError, match="id="):
        decompose_many(long(wide, "shop"))


def test_progress_is_shown_on_request(wide, capsys):
    decompose_many(wide)
    assert capsys.readouterr().err == ""
    decompose_many(wide, progress=True)
    assert "12/12" in capsys.readouterr().err
