from pathlib import Path

import snakemake.benchmark
from snakemake.exceptions import WorkflowError

from hivfit.pipeline.lock import hold_folder
from hivfit.pipeline.workers import perform

# By default each job's benchmark reads every worker's memory map twice a second, which costs more than many jobs.
snakemake.benchmark.BENCHMARK_INTERVAL_SHORT = snakemake.benchmark.BENCHMARK_INTERVAL


wildcard_constraints:
    country="[^/]+",
    model="[a-z][a-z0-9_]*",


def step(name, input, output, params, log):
    """Call a function of hivfit with the rule's named files and params. A stamp only triggers reruns."""
    files = {**input, **output}
    arguments = {
        key: Path(value) if isinstance(value, str) else [*map(Path, value)] for key, value in files.items()
    }
    arguments |= {key: value for key, value in params.items() if key != "stamp"}
    if problem := perform(f"hivfit.{name}", Path(log[0]), arguments):
        raise WorkflowError(problem)


def each_model(name):
    return expand("results/{{country}}/{model}/{name}", model=plan.models, name=name)


held = []


onstart:
    held.append(hold_folder())
    # Snakemake 9's limit on jobs a second leaves a timer running for every finished job, so its cost
    # grows with the square of the run. Only a cluster needs the limit.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
