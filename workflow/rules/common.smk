from pathlib import Path

from snakemake.exceptions import WorkflowError

from hivfit.results.terms import MANUSCRIPT_FILES
from hivfit.runner import job_provenance
from hivfit.runner.lock import hold_folder
from hivfit.runner.sigterm import relay_sigterm
from hivfit.runner.workers import perform

job_provenance.undo_future_dates(Path("results"))


wildcard_constraints:
    model="[a-z][a-z0-9_]*",


# A limit on workers holds for one machine, not for all of a cluster's jobs together.
resource_scopes:
    workers="local",


def trigger(job, input_hash):
    """An input that reruns the job when its provenance does not have today's hash."""
    return lambda wildcards: job_provenance.trigger(job.format(**wildcards), input_hash(wildcards))


def records(job):
    """The outputs that every job has."""
    return {
        "provenance": job_provenance.provenance_path(job),
        "timing": f"results/benchmarks/rules/{job}.tsv",
    }


def manuscript_files():
    """A fit's tables as CSV and LaTeX, and its methods."""
    return {
        name.replace(".", "_"): f"results/{{country}}/{{model}}/manuscript/{name}"
        for name in MANUSCRIPT_FILES
    }


def verbatim(value):
    """Snakemake reads braces in a param as wildcards, unless a function gives it."""
    return lambda wildcards: value


def step(name, input, output, params, log, **more):
    """Call a function of hivfit with the rule's named files and params. The rest is for the workflow itself."""
    arguments = {
        key: Path(value) if isinstance(value, str) else [*map(Path, value)]
        for key, value in {**input, **output}.items()
        if key not in ("trigger", "folder")
    }
    arguments |= dict(params.items()) | more
    input_hash, provenance, timing = (
        arguments.pop(key, None) for key in ("input_hash", "provenance", "timing")
    )
    if problem := perform(name, Path(log[0]), arguments, timing):
        raise WorkflowError(problem)
    if provenance:
        job_provenance.write_provenance(
            provenance, input_hash, [arguments[key] for key in output.keys() if key in arguments]
        )


def each_model(name):
    return expand("results/{{country}}/{model}/{name}", model=plan.models, name=name)


def each_stratified_model(name):
    return expand("results/{{country}}/{model}/{name}", model=plan.stratified, name=name)


def each_counted_model(name):
    return lambda wildcards: [
        f"results/{wildcards.country}/{model}/{name}" for model in plan.counted.models(wildcards)
    ]


held = []


onstart:
    held.append(hold_folder())
    relay_sigterm()
    if "plan" in globals():
        plan.begin()
