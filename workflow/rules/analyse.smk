# From runs.csv to statistics. Only a calibration has settings to choose.

for kind, is_calibration in (("calibration", True), ("comparison", False)):

    rule:
        name:
            f"_analyse_{kind}"
        input:
            layout.data("{study}"),
            code_of("stats", "findings", but=("drawing", "pages", "paper")),
        output:
            layout.analysis("{study}"),
            layout.summary("{study}"),
            [layout.settings("{study}")] * is_calibration,
        log:
            layout.log("analyse_{study}"),
        wildcard_constraints:
            study=pipeline.studies(is_calibration),
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            local_cores=1,
        params:
            preset=layout.preset,
        shell:
            step("analyse {params.preset} {wildcards.study}")
