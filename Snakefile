# examlab: config → runs → runs.csv → statistics → tables, figures and reports.
#
# snakemake --cores N [TARGET] [--configfile config/PRESET.yaml] [--config budget_scale=X]
#
# The targets are all, tables, figures, and each study in config/config.yaml.

from examlab.study_files.layout import ENVIRONMENT
from examlab.pipeline.snakefile import Pipeline, code_of, step
from examlab.pipeline.targets import target_names

# `config` holds what the command line gave; Pipeline lays it over config/config.yaml.
pipeline = Pipeline(config, workflow)
layout = pipeline.layout


wildcard_constraints:
    study=r"\w+",
    plan=r"[0-9a-f]+",
    job=r"\d+",


for target in target_names(pipeline.config):

    rule:
        name:
            target
        input:
            pipeline.target(target),
        localrule: True


include: "workflow/rules/solve.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"


onstart:
    pipeline.lift_rate_limit()
    pipeline.compile_solver()


onsuccess:
    pipeline.print_outcome()
