# From the plan to runs.csv and the best timetables.
# Records are no declared output, so Snakemake never deletes one.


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


rule _timetables:
    input:
        [layout.data(study) for study in pipeline.config.studies],
    output:
        directory(layout.timetables),
    log:
        layout.log("timetables"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        preset=layout.preset,
        studies=list(pipeline.config.studies),
    shell:
        step("timetables {params.preset} {params.studies}")
