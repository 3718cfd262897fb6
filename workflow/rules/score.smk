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
    shell:
        "stage score {wildcards.label:q} {wildcards.cell:q} > {log:q} 2>&1"


rule windows:
    input:
        wiring.data_batches,
    output:
        STUDY / "windows/{cell}.csv",
    log:
        LOGS / "windows/{cell}.log",
    resources:
        real_cores=wiring.local_cores,
    shell:
        "stage windows {wildcards.cell:q} > {log:q} 2>&1"
