from hivfit.pipeline.summaries import SUMMARIES


rule country_report:
    input:
        data=plan.data_file,
        points=each_model("least_squares.json"),
        tables=each_model("tables.json"),
        figures=each_model("figures/index.json"),
        outlook=rules.forecast.output.tables,
    output:
        page=report("results/{country}/report.html", category="Countries", labels={"country": "{country}"}),
        headline="results/{country}/headline.json",
        drawn="results/{country}/figures/index.json",
    log:
        "results/logs/country_report/{country}.log",
    benchmark:
        "results/benchmarks/rules/country_report/{country}.tsv"
    params:
        models=plan.model_references(),
        settings=plan.config.forecast_settings().model_dump_json(),
        stamp=plan.report_code,
    message:
        "Report: {wildcards.country}"
    run:
        step("pipeline.steps.country_report", input, output, params, log)


rule summary:
    input:
        bundles=[
            path.format(country=c)
            for c in plan.countries
            for path in (*each_model("tables.json"), rules.forecast.output.tables)
        ],
    output:
        **{name: report(f"results/summary/{name}.csv", category="Tables") for name in SUMMARIES},
    log:
        "results/logs/summary.log",
    benchmark:
        "results/benchmarks/rules/summary.tsv"
    params:
        countries={key: plan.files[key].country for key in plan.countries},
        stamp=plan.result_code,
    message:
        "Summary tables"
    run:
        step("pipeline.steps.summary", input, output, params, log)


rule index:
    input:
        headlines=expand(rules.country_report.output.headline, country=plan.countries),
        pages=expand(rules.country_report.output.page, country=plan.countries),
        summaries=rules.summary.output,
        papers=rules.papers.output.page,
    output:
        page="results/index.html",
    log:
        "results/logs/index.log",
    benchmark:
        "results/benchmarks/rules/index.tsv"
    params:
        refused=plan.refused,
        horizon=plan.config.horizon,
        stamp=plan.report_code,
    message:
        "Index"
    run:
        step("pipeline.steps.index", input, output, params, log)
