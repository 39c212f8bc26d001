# From the plan to runs.csv. Records are no declared output, so Snakemake never deletes one.


rule _solve:
    input:
        plan=ancient(layout.plan("{study}", "{plan}")),
        settings=pipeline.chosen_settings,
    output:
        touch(layout.marker("{study}", "{plan}", "{job}")),
    log:
        layout.marker("{study}", "{plan}", "{job}").with_suffix(".log"),
    conda:
        ENVIRONMENT
    resources:
        runtime=pipeline.minutes,
        mem_mb=pipeline.megabytes,
        local_cores=pipeline.local_cores,
    shell:
        step("solve {input.plan:q} {wildcards.job}")


rule _collect:
    input:
        unpack(pipeline.plan_and_markers),
    output:
        layout.data("{study}"),
    log:
        layout.log("collect_{study}"),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        step("collect {input.plan:q}")
