rule score:
    input:
        wiring.data_batches,
        wiring.fit_batches,
    output:
        STUDY / "scores/{label}/{cell}.json",
    log:
        LOGS / "score/{label}/{cell}.log",
    resources:
        real_cores=wiring.local_cores,
    run:
        wiring.stage(log, "score", wildcards.label, wildcards.cell)


rule windows:
    input:
        wiring.data_batches,
    output:
        STUDY / "windows/{cell}.csv",
    log:
        LOGS / "windows/{cell}.log",
    resources:
        real_cores=wiring.local_cores,
    run:
        wiring.stage(log, "windows", wildcards.cell)
