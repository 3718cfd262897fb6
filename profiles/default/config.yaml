# Snakemake loads this by itself.

# The default solver takes CPU time from the fits that are being timed.
scheduler: greedy
keep-going: true
# Or each job would start a Snakemake of its own, only to hand itself to a worker.
force-use-threads: true
# The study keeps its own records of what is stale, which survive without .snakemake/.
rerun-triggers: [mtime]
show-failed-logs: true
# So that the same command resumes after a kill. Snakemake's lock would outlive the killed
# process; the study takes one that does not.
rerun-incomplete: true
nolock: true
