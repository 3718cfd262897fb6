# From the project's folder: mstl-bench run --configfile examples/study.yaml
study: example
series: 10
methods: [MSTL, Fourier]
datasets: [hourly, sawtooth]
metrics: [rmse, examples/worst_error.py]
compare_with_paper: false
window_study: null

method_settings:
  Fourier:
    use: examples/fourier.py
    name: Fourier ({harmonics} waves)
    sweep: { harmonics: [3, 5, 10] }
  Spline: { use: examples/spline_means.R, options: { df: 8 } } # needs R: add it to `methods`

dataset_settings:
  sawtooth:
    use: examples/sawtooth.py
    periods: [7, 30]
    cells: [{ amplitude: 1 }, { amplitude: 3 }]
