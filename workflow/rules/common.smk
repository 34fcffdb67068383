from pathlib import Path

from snakemake.exceptions import WorkflowError

from hivfit.pipeline.workers import perform


wildcard_constraints:
    country="[^/]+",
    model="[a-z][a-z0-9_]*",


def step(name, input, output, params, log):
    """Call a function of hivfit with the rule's named files and params. A stamp only triggers reruns."""
    files = {**input, **output}
    arguments = {key: Path(value) if isinstance(value, str) else [*map(Path, value)] for key, value in files.items()}
    arguments |= {key: value for key, value in params.items() if key != "stamp"}
    if problem := perform(f"hivfit.{name}", Path(log[0]), arguments):
        raise WorkflowError(problem)


def each_model(name):
    return expand("results/{{country}}/{model}/{name}", model=plan.models, name=name)
