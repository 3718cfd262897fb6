"""Series whose parts are known."""

import holidays
import numpy as np
import pandas as pd

from mstl_bench import Decomposition


def noise(length, sd=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, sd, length)


def daily(years=3, sd=1.0):
    days = pd.date_range("2019", periods=365 * years)
    weekly = np.array([2, 3, 3, 2, 1, -5, -6])[days.day_of_week]
    return pd.Series(100 + 0.01 * np.arange(len(days)) + weekly + noise(len(days), sd), days)


def hourly(weeks=6, start="2021-01-04", zone=None, sd=1.0):
    """The noise is a fifth as large by night as by day."""
    times = pd.date_range(start, periods=168 * weeks, freq="h", tz=zone)
    by_day = (times.hour >= 8) & (times.hour < 20)
    level = 50 + 20 * by_day - 5 * (times.day_of_week > 4)
    return pd.Series(level + np.where(by_day, 1, 0.2) * noise(len(times), sd), times)


def on_us_holidays(index):
    return index.normalize().isin(pd.to_datetime(list(holidays.US(years=set(index.year)))))


def weather(index):
    swing = 8 * np.sin(2 * np.pi * np.arange(len(index)) / 365.25)
    return pd.DataFrame({"temperature": 15 + swing + noise(len(index), 4, seed=1)}, index)


def rms(errors):
    return float(np.sqrt(np.nanmean(np.square(errors))))


def only_a_sum(y, periods, **options):
    """A user's method that takes any option, and does not tell its seasons apart."""
    trend = np.polyval(np.polyfit(np.arange(len(y)), y, 1), np.arange(len(y)))
    phases = np.arange(len(y)) % int(max(periods))
    means = np.bincount(phases, y - trend) / np.bincount(phases)
    return Decomposition(y, trend, seasonal_sum=means[phases], settings={"got": sorted(options)})
