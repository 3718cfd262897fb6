# STR by the stR package. In `layout`, lambdas, free and time_knots have the trend's entry first.

fit <- function(y, periods, routine, layout) {
  model <- switch(routine,
    AutoSTR = stR::AutoSTR(
      forecast::msts(y, seasonal.periods = periods),
      gapCV = layout$gap, reltol = layout$tolerance
    ),
    STR = stR::STR(
      y, predictors(length(y), periods, layout, searching = TRUE),
      gapCV = layout$gap, reltol = layout$tolerance
    ),
    STRmodel = stR::STRmodel(y, predictors(length(y), periods, layout, searching = FALSE))
  )
  parts <- lapply(model$output$predictors, function(part) as.vector(part$data))
  settings <- list(lambdas = lapply(model$input$lambdas, function(term) abs(term$lambdas)))
  settings$cv_mse <- model$optim.CV.MSE
  list(trend = parts[[1]], seasonal = parts[-1], settings = settings)
}

predictors <- function(n, periods, layout, searching) {
  steps <- seq_len(n) - 1
  times <- 1 + steps / layout$time_unit
  term <- function(index, seasons, period, knots) {
    lambdas <- layout$lambdas[[index]]
    # stR's search leaves a negative lambda as it is.
    if (searching) lambdas <- ifelse(layout$free[[index]], lambdas, -lambdas)
    inner_knots <- as.list(seq_len(knots - 1) * period / knots)
    list(
      data = rep(1, n),
      times = times,
      seasons = seasons,
      timeKnots = seq(times[1], times[n], length.out = layout$time_knots[index]),
      seasonalStructure = list(
        segments = list(c(0, period)),
        sKnots = c(inner_knots, list(c(period, 0)))
      ),
      lambdas = lambdas
    )
  }
  seasons <- lapply(seq_along(periods), function(i) {
    term(i + 1, (steps + layout$first_season) %% periods[i], periods[i], layout$season_knots[i])
  })
  c(list(term(1, rep(1, n), period = 1, knots = 1)), seasons)
}
