# Real series, scored on what can be known of them. docs/real-series.md gives the design.
# It needs R with forecast and mgcv, and the extras `r` and `rivals`.
study: real
datasets: [fill, forecast, planted, revised, whole]
methods:
  - Auto-holidays
  - Auto
  - MSTL-holidays
  - MSTL
  - Harmonic
  - STR
  - Prophet
  - TBATS
  - GAM
  - UCM
  - SigDecomp
  - Classical
  - Seasonal-naive
  - Naive
  - na.interp
  - stlf
metrics:
  - fill_mae
  - forecast_mae
  - interval_coverage
  - interval_score
  - season_recovered
  - holiday_recovered
  - anomalies_recovered
  - anomalies_flagged
  - revision
  - seasonality_left

# `auto` was tuned without these.
set_aside: [bts, pems, uci_beijing, uci_retail]

timeout: 120
batch_size: 75
significance: paired
compare_with_paper: false
window_study: null

dataset_settings:
  fill:
    use: collection
    baseline: na.interp
    options: { task: fill, repeats: 3, window: 8760 }
  forecast:
    use: collection
    baseline: stlf
    options: { task: forecast, repeats: 7, window: 8760 }
  planted:
    use: collection
    options: { task: plant, window: 2184 }
  revised:
    use: collection
    options: { task: revise, window: 2184 }
  whole:
    use: collection
    options: { task: whole, window: 2184 }

method_settings:
  Auto-holidays: { use: auto, name: Auto + holidays, options: { holidays: of_series } }
  Auto: { use: auto }
  MSTL-holidays: { use: mstl, name: MSTL + holidays, options: { holidays: of_series } }
  MSTL: { options: null, overrides: null }
  STR: { options: { layout: auto } }
  Prophet: { options: { orders: auto } }
  TBATS: { options: { trend: false } }
  GAM: { use: gam_r }
  UCM:
    use: unobserved_components
    name: Unobserved components
    options: { estimate_on: 1000, iterations: 15 }
  SigDecomp: { use: signal_decomposition, name: Signal decomposition }
  Classical: { use: classical }
  Seasonal-naive: { use: seasonal_naive, name: Seasonal naive, datasets: [fill, forecast] }
  Naive: { use: seasonal_naive, options: { lag: 1 }, datasets: [fill, forecast] }
  na.interp: { use: na_interp_r, datasets: [fill] }
  stlf: { use: stlf_r, datasets: [forecast] }
