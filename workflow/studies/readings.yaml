# Other readings of the paper's protocol, each against the published values that it bears on.
# A changed data set keeps the random draws of the paper's, so only the reading differs.
study: readings
significance: paired
compare_with_paper: false
window_study: null

readings:
  configured:
    description: As config.yaml reads the paper
    datasets: [daily, hourly, vic_elec]
    methods: { STR: STR, TBATS: TBATS, Prophet: Prophet, MSTL: MSTL }
  printed_trend:
    description: The deterministic trend as printed
    datasets: [daily_trend, hourly_trend]
    methods: &mstl { MSTL: MSTL }
  variance:
    description: σ² as a variance
    datasets: [daily_variance, hourly_variance]
    methods: *mstl
  independent_shocks:
    description: Independent shocks to a season
    datasets: [daily_shocks, hourly_shocks]
    methods: { STR: STR, MSTL: MSTL }
  two_passes:
    description: Two passes of MSTL
    datasets: [daily, hourly, vic_two_passes]
    methods: { MSTL: MSTL-2 }
  block_24:
    description: Bootstrap blocks of 24 hours
    datasets: [vic_block_24]
    methods: *mstl
  block_336:
    description: Bootstrap blocks of 336 hours
    datasets: [vic_block_336]
    methods: *mstl
  daylight_saving:
    description: Prophet's dates on a clock with daylight saving
    datasets: [daily]
    methods: { Prophet: Prophet-DST }
  # Where the text is silent, each method has its package's defaults.
  as_printed:
    description: The paper exactly as printed
    datasets: [daily_printed, hourly_printed, vic_two_passes]
    methods: { STR: STR-auto, TBATS: TBATS-auto, Prophet: Prophet, MSTL: MSTL-2 }

datasets:
  [
    daily, hourly, vic_elec, daily_trend, hourly_trend, daily_variance, hourly_variance,
    daily_shocks, hourly_shocks, daily_printed, hourly_printed,
    vic_two_passes, vic_block_24, vic_block_336,
  ]
methods: [STR, TBATS, Prophet, MSTL, STR-auto, TBATS-auto, Prophet-DST, MSTL-2]

method_settings:
  STR: { datasets: [daily, hourly, vic_elec, daily_shocks, hourly_shocks] }
  TBATS: { datasets: [daily, hourly, vic_elec] }
  Prophet: { datasets: [daily, hourly, vic_elec, daily_printed, hourly_printed, vic_two_passes] }
  STR-auto:
    use: str
    datasets: &printed [daily_printed, hourly_printed, vic_two_passes]
  TBATS-auto:
    use: tbats
    options: { trend: null }
    datasets: *printed
  Prophet-DST:
    use: mstl_bench.paper.prophet_daylight_saving:fit
    datasets: [daily]
  MSTL-2:
    use: mstl
    overrides: [{ when: { dgp: deterministic }, options: { windows: periodic } }]
    datasets: [daily, hourly, daily_printed, hourly_printed, vic_two_passes]

dataset_settings:
  daily_trend:
    <<: &daily { use: simulated, periods: [7, 365], series: 150, draws_of: daily, ranked: false }
    options: { length: 1096, trend_vertex: printed }
    cells: &deterministic
      - &d1 { dgp: deterministic, gamma: 0.2, sigma2: 0 }
      - &d2 { dgp: deterministic, gamma: 0.4, sigma2: 0 }
      - &d3 { dgp: deterministic, gamma: 0.6, sigma2: 0 }
  hourly_trend:
    <<: &hourly { use: simulated, periods: [24, 168], series: 150, draws_of: hourly, ranked: false }
    options: { length: 505, trend_vertex: printed }
    cells: *deterministic
  daily_variance:
    <<: *daily
    options: { length: 1096, sigma2_is: variance }
    cells: &stochastic
      - &s1 { dgp: stochastic, gamma: 0.2, sigma2: 0.025 }
      - &s2 { dgp: stochastic, gamma: 0.4, sigma2: 0.05 }
      - &s3 { dgp: stochastic, gamma: 0.6, sigma2: 0.075 }
  hourly_variance: { <<: *hourly, options: { length: 505, sigma2_is: variance }, cells: *stochastic }
  daily_shocks: { <<: *daily, options: { length: 1096, drift: independent }, cells: *stochastic }
  hourly_shocks: { <<: *hourly, options: { length: 505, drift: independent }, cells: *stochastic }
  daily_printed:
    <<: *daily
    options: { length: 1096, trend_vertex: printed, sigma2_is: variance }
    cells: &all [*d1, *d2, *d3, *s1, *s2, *s3]
  hourly_printed:
    <<: *hourly
    options: { length: 505, trend_vertex: printed, sigma2_is: variance }
    cells: *all
  vic_two_passes:
    <<: &victoria
      { use: bootstrap, periods: [24, 168], series: 100, batch_size: 50, draws_of: vic_elec, ranked: false }
    options: { source: vic_elec, length: 3601, block: 48 }
  vic_block_24:
    <<: *victoria
    options: { source: vic_elec, length: 3601, block: 24, truth_options: { iterate: 5 } }
  vic_block_336:
    <<: *victoria
    options: { source: vic_elec, length: 3601, block: 336, truth_options: { iterate: 5 } }
