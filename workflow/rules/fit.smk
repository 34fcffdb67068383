rule least_squares:
    input:
        trigger=trigger("least_squares/{country}/{model}", plan.least_squares_hash),
    output:
        **records("least_squares/{country}/{model}"),
        point="results/{country}/{model}/least_squares.json",
    log:
        "results/logs/least_squares/{country}/{model}.log",
    priority: plan.priority
    params:
        data=plan.data_file,
        model=plan.model,
        settings=plan.settings,
        input_hash=plan.least_squares_hash,
    message:
        "Least squares: {wildcards.country}, {wildcards.model}"
    run:
        step("hivfit.runner.steps.least_squares", input, output, params, log)


rule posterior:
    input:
        point=rules.least_squares.output.point,
        trigger=trigger("posterior/{country}/{model}", plan.fit_hash),
    output:
        **records("posterior/{country}/{model}"),
        fit="results/{country}/{model}/posterior.nc",
    log:
        "results/logs/posterior/{country}/{model}.log",
    priority: plan.priority
    threads: plan.sampling_threads
    params:
        data=plan.data_file,
        model=plan.model,
        settings=plan.settings,
        input_hash=plan.fit_hash,
    message:
        "Sampling: {wildcards.country}, {wildcards.model}"
    run:
        step("hivfit.runner.steps.posterior", input, output, params, log, cores=threads)


rule assess:
    input:
        fit=rules.posterior.output.fit,
        point=rules.least_squares.output.point,
        trigger=trigger("assess/{country}/{model}", plan.assessment_hash),
    output:
        **records("assess/{country}/{model}"),
        tables="results/{country}/{model}/tables.json",
        figures="results/{country}/{model}/figures/index.json",
        folder=directory("results/{country}/{model}/figures"),
    log:
        "results/logs/assess/{country}/{model}.log",
    priority: plan.priority
    params:
        model=plan.model,
        input_hash=plan.assessment_hash,
    message:
        "Tables and figures: {wildcards.country}, {wildcards.model}"
    run:
        step("hivfit.runner.steps.assess", input, output, params, log)
