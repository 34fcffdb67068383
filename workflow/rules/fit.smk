rule least_squares:
    input:
        data=plan.data_file,
    output:
        point="results/{country}/{model}/least_squares.json",
    log:
        "results/logs/least_squares/{country}/{model}.log",
    benchmark:
        "results/benchmarks/rules/least_squares/{country}/{model}.tsv"
    params:
        model=plan.model,
        settings=plan.settings,
        stamp=plan.fit_stamp,
    message:
        "Least squares: {wildcards.country}, {wildcards.model}"
    run:
        step("pipeline.steps.least_squares", input, output, params, log)


rule posterior:
    input:
        data=plan.data_file,
        point=rules.least_squares.output.point,
    output:
        fit="results/{country}/{model}/posterior.nc",
    log:
        "results/logs/posterior/{country}/{model}.log",
    benchmark:
        "results/benchmarks/rules/posterior/{country}/{model}.tsv"
    params:
        model=plan.model,
        settings=plan.settings,
        stamp=plan.fit_stamp,
    message:
        "Sampling: {wildcards.country}, {wildcards.model}"
    run:
        step("pipeline.steps.posterior", input, output, params, log)


rule assess:
    input:
        fit=rules.posterior.output.fit,
        point=rules.least_squares.output.point,
    output:
        tables="results/{country}/{model}/tables.json",
        figures="results/{country}/{model}/figures/index.json",
    log:
        "results/logs/assess/{country}/{model}.log",
    benchmark:
        "results/benchmarks/rules/assess/{country}/{model}.tsv"
    params:
        model=plan.model,
        stamp=[plan.result_code, plan.report_code],
    message:
        "Tables and figures: {wildcards.country}, {wildcards.model}"
    run:
        step("pipeline.steps.assess", input, output, params, log)
