# Gaps filled by the forecast package's na.interp().

fit <- function(y, periods) {
  x <- if (length(periods)) forecast::msts(y, seasonal.periods = periods) else ts(y)
  filled <- forecast::na.interp(x)
  # Data, trend, each season, remainder.
  columns <- forecast::mstl(filled)
  list(
    trend = columns[, "Trend"],
    seasonal = columns[, 2 + seq_along(periods), drop = FALSE],
    diagnostics = list(filled = as.numeric(filled))
  )
}
