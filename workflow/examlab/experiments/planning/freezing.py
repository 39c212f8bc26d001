"""From the config to a study's plan. This is where its instances are read and checked."""

from examlab.experiments.config.download import locate
from examlab.experiments.config.instances import InstanceEntry, open_instance
from examlab.experiments.config.loading import holdout_of
from examlab.experiments.config.programs import program_digest
from examlab.experiments.config.schema import Config
from examlab.experiments.planning.grid import expand
from examlab.experiments.planning.plan import Plan
from examlab.study_files.manifest import InstanceFacts, Manifest, ReferenceSource
from examtt.algorithms.registry import ALGORITHMS
from examtt.errors import InputError
from examtt.known import lookup


def plan_study(config: Config, name: str) -> Plan:
    """The plan of a study."""
    study = config.studies[name]
    arms, cells = expand(config, name)
    names = dict.fromkeys(instance for arm in arms for instance in arm.instances)
    sources = {
        instance: locate(instance, config.instances.get(instance, InstanceEntry()), config.data)
        for instance in names
    }
    solvers = {arm.algorithm: config.solvers[arm.algorithm] for arm in arms if arm.external}
    fields = ALGORITHMS[study.algorithm].model.model_fields if study.algorithm in ALGORITHMS else {}
    manifest = Manifest(
        kind="calibration" if study.factors else "comparison",
        planned=sum(len(arms[cell.arm].instances) * arms[cell.arm].replicates for cell in cells),
        preset=config.preset,
        study=name,
        seed=config.seed,
        factors={
            factor: list(dict.fromkeys(cell.levels[factor] for cell in cells))
            for factor in study.factors
        },
        labels={
            factor: (fields[factor].title if fields else None) or factor for factor in study.factors
        },
        arms=arms,
        instances=[_facts(instance, source) for instance, source in sources.items()],
        holdout_of=holdout_of(config, name),
        config=study.model_dump(mode="json", exclude_defaults=True)
        | {"budget_scale": config.budget_scale},
    )
    twins: dict[tuple[str, int], str] = {}
    for facts in manifest.instances:
        if (twin := twins.setdefault((facts.digest, facts.slots), facts.name)) != facts.name:
            raise InputError(
                f"config: studies.{name}: {twin!r} and {facts.name!r} are the same instance, "
                "so each run would count twice."
            )
    revisions = {
        arm.algorithm: program_digest(arm.algorithm, solvers[arm.algorithm])
        if arm.external
        else str(ALGORITHMS[arm.algorithm].revision)
        for arm in arms
    }
    return Plan(
        manifest=manifest,
        cells=cells,
        sources=sources,
        solvers=solvers,
        revisions=revisions,
        job_seconds=config.job_seconds,
        checkpoint_seconds=config.checkpoint_seconds,
    )


def _facts(name: str, source: InstanceEntry) -> InstanceFacts:
    instance = open_instance(name, source)
    known = lookup(instance)
    published = known.best_known_penalty if known else None
    origin: ReferenceSource = "literature" if known else "study"
    return InstanceFacts(
        name=name,
        digest=instance.digest,
        exams=instance.exams,
        students=instance.students,
        enrolments=instance.enrolments,
        slots=instance.slots,
        density=instance.density,
        synthetic=instance.synthetic,
        known_as=known.name if known else None,
        reference_penalty=source.best_known_penalty or published,
        reference_source="config" if source.best_known_penalty else origin,
    )
