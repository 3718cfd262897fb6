# Inputs are ancient: the contents of a batch decide whether it is stale, and never its time.


rule draw:
    input:
        ancient(wiring.original),
    output:
        STUDY / "data/{cell}/{fingerprint}/{part}.npz",
    log:
        LOGS / "draw/{cell}/{fingerprint}/{part}.log",
    priority: 2
    resources:
        real_cores=wiring.local_cores,
    run:
        wiring.stage(log, "draw", wildcards.cell, output[0])


rule fit:
    input:
        ancient(wiring.data_batch),
    output:
        STUDY / "fits/{label}/{cell}/{fingerprint}/{batch}{attempt}.npz",
    log:
        LOGS / "fit/{label}/{cell}/{fingerprint}/{batch}{attempt}.log",
    resources:
        real_cores=wiring.local_cores,
        mem_mb=wiring.fit_memory_mb,
        runtime=wiring.fit_minutes,
    run:
        wiring.stage(log, "fit", wildcards.label, wildcards.cell, output[0])


# Each method is timed early on each data set, so that the time left can be told.
use rule fit as first_fit with:
    wildcard_constraints:
        cell=wiring.first_cells(),
        batch=r"0000-\d+",
    priority: 1


ruleorder: first_fit > fit
