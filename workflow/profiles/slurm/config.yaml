# snakemake --profile workflow/profiles/slurm, or mstl-bench run --slurm
# Add your cluster's slurm_partition and slurm_account under default-resources.
executor: slurm
jobs: 100
latency-wait: 60

# Megabytes and minutes. The rule `fit` works its own out from its method's memory_mb and timeout.
default-resources:
  mem_mb: 1500
  runtime: 15
set-resources:
  draw: { mem_mb: 2000, runtime: 30 }
  windows: { runtime: 60 }
  tabulate: { mem_mb: 2000 }
  pages: { mem_mb: 2000 }
