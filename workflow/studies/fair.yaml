# Each method as a careful user would run it, never told the truth, on easy and hard series.
study: fair
datasets: [daily, hourly, hard_daily, hard_hourly, fractional, three_seasons, vic_truths, vic_held_out]
methods: [MSTL, MSTL-auto, MSTL-robust, MSTL-statsmodels, STR, TBATS, Prophet, Harmonic, Harmonic-robust, Auto, Classical]

significance: paired
score_season_sum: true
compare_with_paper: false
window_study: null

method_settings:
  MSTL: { options: null, overrides: null }
  MSTL-auto: { use: mstl, options: { windows: auto } }
  MSTL-robust: { use: mstl, options: { robust: true } }
  MSTL-statsmodels: { use: mstl_statsmodels }
  STR: { options: { layout: auto } }
  Prophet: { options: { orders: auto } }
  Harmonic-robust: { use: harmonic, options: { robust: true } }
  Auto: { use: auto }
  Classical: { use: classical }

dataset_settings:
  daily: { series: 40 }
  hourly: { series: 40 }
  hard_daily:
    use: hard
    periods: [7, 365]
    series: 30
    options: { length: 1096, gamma: 0.4 }
    cells: &hard_cells
      - dgp: peaks
      - dgp: plateaus
      - dgp: single_wave
      - dgp: correlated
      - dgp: outliers
      - dgp: level_shifts
      - dgp: growing
      - dgp: gaps
  hard_hourly:
    use: hard
    periods: [24, 168]
    series: 40
    options: { length: 505, gamma: 0.4 }
    cells: *hard_cells
  fractional: # five years of weeks
    use: hard
    periods: [4.348, 52.18]
    series: 40
    options: { length: 261, gamma: 0.4, dgp: plain }
  three_seasons: # hours over ten weeks, with a cycle of 30 days
    use: hard
    periods: [24, 168, 720]
    series: 20
    options: { length: 1680, gamma: 0.4, dgp: plain }
  vic_truths:
    use: bootstrap
    periods: [24, 168]
    series: 6
    ranked: false # each truth favours the method that made it
    options: { source: vic_elec, length: 3601, block: 48 }
    cells:
      - { dgp: MSTL, truth: mstl }
      - { dgp: MSTL-robust, truth: mstl, truth_options: { robust: true } }
      - { dgp: MSTL-statsmodels, truth: mstl_statsmodels }
      - { dgp: STR, truth: str }
      - { dgp: TBATS, truth: tbats }
      - { dgp: Prophet, truth: prophet, truth_options: { orders: auto } }
      - { dgp: Harmonic, truth: harmonic }
      - { dgp: Harmonic-robust, truth: harmonic, truth_options: { robust: true } }
      - { dgp: Classical, truth: classical }
  vic_held_out:
    use: holdout
    periods: [24, 168]
    series: 20
    ranked: false # it scores the fitted sum, not the components
    options: { source: vic_elec, length: 3601, block: 24, share: 0.1 }

notes:
  - >-
    The paper's series (daily, hourly) are close to the model behind Harmonic: a smooth trend, a few
    drifting sine waves and white noise. That favours it. Its steps and peaks, growing amplitude and
    level shifts were added after trials on the hard series, with other seeds. So those series are
    not a blind test of it, as they are of the other methods.
  - >-
    In vic_truths, each method's own decomposition of Victoria's demand is the truth in turn, which
    favours that method. Neither it nor vic_held_out counts towards the leaderboard.
  - >-
    vic_held_out hides whole days of the real series, and scores trend plus seasons against the demand
    on those days. It needs no true components. STR, Prophet and Harmonic leave gaps out. The others
    are given the series with its gaps filled by a robust MSTL, so their scores are partly that filler's.
  - >-
    Where one period divides another, the data do not fix how a shape is split between the two seasons.
    The sum of the seasons is scored too, and does not depend on that split.
