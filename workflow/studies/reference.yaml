# The paper with its authors' tools: R's forecast and stR packages, through rpy2.
# It takes many hours. Add `--config series=3` for the first three series of each cell.
study: reference
batch_size: 50

method_settings:
  MSTL: { use: mstl_r }
  STR: { use: str_r }
  TBATS: { use: tbats_r }

# The built-in methods run on the same series, to show how far each is from its original.
agreement: { MSTL: mstl, STR: str, TBATS: tbats }
