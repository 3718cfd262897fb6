# A generalised additive model by mgcv: a spline in time, and a cyclic spline for each period.

fit <- function(y, periods, trend_knots, season_knots) {
  data <- data.frame(y = y, time = seq_along(y))
  phases <- sprintf("phase%d", seq_along(periods))
  data[phases] <- lapply(periods, function(period) (data$time - 1) %% period)
  # A cyclic spline's first and last knots are one, and mgcv needs four.
  cyclic <- season_knots > 3
  data[phases[!cyclic]] <- lapply(data[phases[!cyclic]], function(phase) factor(floor(phase)))
  terms <- c(
    sprintf("s(time, bs = 'cr', k = %d)", trend_knots),
    ifelse(cyclic, sprintf("s(%s, bs = 'cc', k = %d)", phases, season_knots), phases)
  )
  ends <- setNames(lapply(periods, function(period) c(0, period)), phases)[cyclic]
  model <- mgcv::bam(
    reformulate(terms, "y"), data = data[!is.na(y), ], knots = ends, discrete = TRUE
  )
  smooths <- predict(model, data, type = "terms", discrete = FALSE)
  seasons <- smooths[, ifelse(cyclic, sprintf("s(%s)", phases), phases), drop = FALSE]
  levels <- colMeans(seasons)
  list(
    trend = coef(model)[[1]] + smooths[, "s(time)"] + sum(levels),
    seasonal = sweep(seasons, 2, levels),
    settings = list(degrees_of_freedom = sum(model$edf))
  )
}
