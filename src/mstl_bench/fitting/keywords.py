"""The keywords that the shared steps answer, for any method."""

SHARED_KEYWORDS = frozenset(
    {
        "boxcox",
        "clock",
        "holidays",
        "holiday_window",
        "month_length",
        "regressors",
        "response",
        "trading_days",
    }
)
