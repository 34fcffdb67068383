# The long studies of docs/validation.md: make validate DATA=folder

import sys

from hivfit.files import digest, read_json, source_digest
from hivfit.models.registry import BUILT_IN, load_model
from hivfit.pipeline.plan import FIT_CODE
from hivfit.settings import FitSettings

if not config.get("data"):
    sys.exit(
        "Error: name the folder of publishers' files: make validate DATA=folder (see docs/validation.md)"
    )

ORIGINS = {2025: [2014, 2019], 2019: [2018]}
SCORED = {"backtest": 2025, "across_releases": 2019}
# To save time, the older release gets three of the models.
MODELS = {2025: BUILT_IN, 2019: ["cascade", "viral_load", "treatment_condom"]}
CALIBRATED = ["cascade", "viral_load"]
DATA_SETS, BATCH = 100, 10
SETTINGS = FitSettings().model_dump_json()
# Ranks need only 99 nearly independent draws.
SHORT_CHAINS = FitSettings(sampler={"draws": 400, "retries": 0}).model_dump_json()
CODE = source_digest(*FIT_CODE)


include: "rules/common.smk"


def stamp(wildcards):
    return digest(CODE, load_model(wildcards.model).fingerprint)


def prepared(wildcards):
    return Path(checkpoints.inputs.get().output.index)


def country_table(wildcards):
    return prepared(wildcards).parent / wildcards.release / f"{wildcards.country}.csv"


def study_predictions(wildcards):
    release = SCORED[wildcards.study]
    countries = read_json(prepared(wildcards))[str(release)]
    return expand(rules.predict.output.tables, release=release, country=countries, model=MODELS[release])


rule all:
    input:
        expand("results/validation/{name}.csv", name=[*SCORED, "revisions", "calibration"]),


checkpoint inputs:
    output:
        index="results/validation/data/countries.json",
    log:
        "results/logs/validation/inputs.log",
    params:
        source=config["data"],
    run:
        step("validation.study_steps.inputs", input, output, params, log)


rule predict:
    input:
        data=country_table,
    output:
        tables="results/validation/predictions/{release}/{country}/{model}.json",
    log:
        "results/logs/validation/{release}/{country}/{model}.log",
    params:
        model="{model}",
        settings=SETTINGS,
        origins=lambda wildcards: ORIGINS[int(wildcards.release)],
        stamp=stamp,
    message:
        "Backtest: {wildcards.country}, {wildcards.model}, {wildcards.release} release"
    run:
        step("validation.study_steps.predict", input, output, params, log)


rule score:
    input:
        predictions=study_predictions,
    output:
        rows="results/validation/{study}.csv",
        scores="results/validation/{study}_scores.csv",
    log:
        "results/logs/validation/{study}.log",
    wildcard_constraints:
        study="|".join(SCORED),
    params:
        folder=lambda wildcards: str(prepared(wildcards).parent),
        release=lambda wildcards: SCORED[wildcards.study],
        stamp=source_digest("forecasting/ensemble.py", "forecasting/scores.py"),
    run:
        step("validation.study_steps.score", input, output, params, log)


rule revisions:
    input:
        index=rules.inputs.output.index,
    output:
        table="results/validation/revisions.csv",
    log:
        "results/logs/validation/revisions.log",
    run:
        step("validation.study_steps.revisions", input, output, params, log)


rule calibrate:
    input:
        data="data/countries/KEN.csv",
    output:
        tables="results/validation/calibration/{model}/{first}.json",
    log:
        "results/logs/validation/calibration/{model}/{first}.log",
    params:
        model="{model}",
        settings=SHORT_CHAINS,
        data_sets=lambda wildcards: [int(wildcards.first) + k for k in range(BATCH)],
        stamp=stamp,
    message:
        "Calibration: {wildcards.model}, from data set {wildcards.first}"
    run:
        step("validation.study_steps.calibrate", input, output, params, log)


rule calibration_summary:
    input:
        batches=expand(rules.calibrate.output.tables, model=CALIBRATED, first=range(0, DATA_SETS, BATCH)),
    output:
        ranks="results/validation/calibration_ranks.csv",
        tests="results/validation/calibration.csv",
    log:
        "results/logs/validation/calibration.log",
    run:
        step("validation.study_steps.calibration_summary", input, output, params, log)
