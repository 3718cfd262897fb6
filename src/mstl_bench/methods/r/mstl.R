# MSTL by the forecast package. `others` holds further arguments of mstl() and stl().

fit <- function(y, periods, whole, lambda, others) {
  x <- if (length(whole)) forecast::msts(y, seasonal.periods = whole) else ts(y)
  # Data, trend, each season, remainder.
  columns <- do.call(forecast::mstl, c(list(quote(x), lambda = lambda), others))
  parts <- list(trend = columns[, "Trend"], seasonal = columns[, 2 + seq_along(whole), drop = FALSE])
  filled <- if (anyNA(x)) forecast::na.interp(x, lambda = lambda) else x
  if (anyNA(x) && length(whole) && diff(range(filled)) > 0) {
    straight <- forecast::na.interp(x, lambda = lambda, linear = TRUE)
    parts$diagnostics <- list(straight_fill = all(filled == straight))
  }
  if (!is.null(lambda)) {
    # mstl() returns neither the transformed series nor the lambda that it chose.
    parts$observed <- forecast::BoxCox(filled, lambda)
    parts$settings <- list(boxcox = attr(parts$observed, "lambda"))
  }
  parts
}
