# For conda users, from the project's folder: conda env create -f envs/python.yaml
name: mstl-bench
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e ..
