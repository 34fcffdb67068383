rule backtest:
    input:
        data=plan.data_file,
    output:
        tables="results/{country}/{model}/backtest.json",
    log:
        "results/logs/backtest/{country}/{model}.log",
    benchmark:
        "results/benchmarks/rules/backtest/{country}/{model}.tsv"
    params:
        model=plan.model,
        settings=plan.settings,
        origins=plan.config.backtests,
        stamp=plan.fit_stamp,
    message:
        "Backtests: {wildcards.country}, {wildcards.model}"
    run:
        step("pipeline.steps.backtest", input, output, params, log)


rule forecast:
    input:
        fits=each_model("posterior.nc"),
        assessed=each_model("tables.json"),
        backtests=each_model("backtest.json"),
    output:
        tables="results/{country}/forecast.json",
    log:
        "results/logs/forecast/{country}.log",
    benchmark:
        "results/benchmarks/rules/forecast/{country}.tsv"
    params:
        models=plan.model_references(),
        settings=plan.config.forecast_settings().model_dump_json(),
        stamp=[plan.result_code, plan.lever_stamp()],
    message:
        "Forecasts: {wildcards.country}"
    run:
        step("pipeline.steps.forecast", input, output, params, log)
