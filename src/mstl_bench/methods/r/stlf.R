# The forecast package's stlf(): mstl(), with exponential smoothing of the adjusted series.

fit <- function(y, periods, steps = 0) {
  x <- if (length(periods)) forecast::msts(y, seasonal.periods = periods) else ts(y)
  # Data, trend, each season, remainder.
  columns <- forecast::mstl(x)
  parts <- list(
    trend = columns[, "Trend"], seasonal = columns[, 2 + seq_along(periods), drop = FALSE]
  )
  if (steps > 0) {
    ahead <- forecast::stlf(x, h = steps, level = 95)
    mean <- as.numeric(ahead$mean)
    parts$diagnostics <- list(mean = mean, sd = (as.numeric(ahead$upper) - mean) / qnorm(0.975))
  }
  parts
}
