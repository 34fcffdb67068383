rule forecast:
    input:
        fits=each_model("posterior.nc"),
    output:
        tables="results/{country}/forecast.json",
    log:
        "results/logs/forecast/{country}.log",
    benchmark:
        "results/benchmarks/rules/forecast/{country}.tsv"
    params:
        models=plan.model_references(),
        settings=plan.config.forecast_settings().model_dump_json(),
        stamp=plan.result_code,
    message:
        "Forecasts: {wildcards.country}"
    run:
        step("pipeline.steps.forecast", input, output, params, log)
