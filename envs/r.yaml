# The Python environment with R added: conda env create -f envs/r.yaml
# Then, for str_r: Rscript -e 'install.packages("stR")'
name: mstl-bench-r
channels: [conda-forge]
dependencies:
  - python=3.11
  - r-base>=4.2,<4.5
  - r-forecast>=8.20,<9
  - r-foreach
  - r-matrix
  - r-quantreg
  - r-sparsem
  - r-mgcv
  - pip
  - pip:
      - -r requirements.txt
      - -r requirements-r.txt
      - -e ..
