# TBATS by the forecast package. A NULL option is chosen by AIC.

fit <- function(y, periods, boxcox, trend, damped, arma) {
  model <- forecast::tbats(
    y,
    seasonal.periods = if (length(periods)) periods,
    use.box.cox = boxcox, use.trend = trend, use.damped.trend = damped, use.arma.errors = arma,
    use.parallel = FALSE
  )
  parts_of(model, periods)
}

# The trend is the level after each point, and a season is its prediction of each point.
parts_of <- function(model, periods) {
  n <- length(model$y)
  # Column t is the state before point t; the last is the state after the last point.
  states <- cbind(model$seed.states, model$x)
  # The model has no season at all where that gives the lower AIC.
  harmonics <- as.integer(model$k.vector)[match(periods, model$seasonal.periods)]
  harmonics[is.na(harmonics)] <- 0L

  # The states are the level, the slope, and for each season its cosines and then its sines.
  has_slope <- !is.null(model$beta)
  before <- 1 + has_slope + 2 * (cumsum(harmonics) - harmonics)
  seasonal <- lapply(seq_along(periods), function(i) {
    colSums(states[before[i] + seq_len(harmonics[i]), seq_len(n), drop = FALSE])
  })
  lambda <- as.vector(model$lambda)
  list(
    observed = if (!is.null(lambda)) forecast::BoxCox(model$y, lambda),
    trend = states[1, -1],
    seasonal = seasonal,
    settings = list(
      boxcox = lambda,
      trend = has_slope,
      damped = has_slope && isTRUE(model$damping.parameter < 1),
      aic = model$AIC,
      harmonics = I(harmonics),
      arma_order = c(length(model$ar.coefficients), length(model$ma.coefficients))
    )
  )
}
