from hivfit.results.schemas import SUMMARY_TABLES


rule model_report:
    input:
        fit=rules.posterior.output.fit,
        point=rules.least_squares.output.point,
        tables=rules.assess.output.tables,
        figures=rules.assess.output.figures,
        outlook=rules.forecast.output.tables,
        trigger=trigger("model_report/{country}/{model}", plan.report_hash),
    output:
        **records("model_report/{country}/{model}"),
        **manuscript_files(),
        page=report(
            "results/{country}/{model}/report.html",
            category="Posteriors",
            labels={"country": "{country}", "model": "{model}"},
        ),
        draws="results/{country}/{model}/draws.csv",
    log:
        "results/logs/model_report/{country}/{model}.log",
    priority: plan.priority
    params:
        model=plan.model,
        models=plan.models,
        settings=plan.forecast_settings,
        input_hash=plan.report_hash,
    message:
        "Report: {wildcards.country}, {wildcards.model}"
    run:
        step("hivfit.runner.steps.model_report", input, output, params, log)


rule country_report:
    input:
        points=each_model("least_squares.json"),
        tables=each_model("tables.json"),
        model_pages=each_model("report.html"),
        outlook=rules.forecast.output.tables,
        budgets=each_stratified_model("budgets.json"),
        trigger=trigger("country_report/{country}", plan.report_hash),
    output:
        **records("country_report/{country}"),
        page=report("results/{country}/report.html", category="Countries", labels={"country": "{country}"}),
        brief=report("results/{country}/brief.pdf", category="Briefs", labels={"country": "{country}"}),
        headline="results/{country}/headline.json",
        findings="results/{country}/findings.json",
        drawn="results/{country}/figures/index.json",
        folder=directory("results/{country}/figures"),
    log:
        "results/logs/country_report/{country}.log",
    priority: plan.priority
    params:
        data=plan.data_file,
        models=verbatim(plan.model_references),
        settings=plan.forecast_settings,
        language=plan.config.language,
        input_hash=plan.report_hash,
    message:
        "Report: {wildcards.country}"
    run:
        step("hivfit.runner.steps.country_report", input, output, params, log)


rule summary:
    input:
        bundles=[
            path.format(country=c)
            for c in plan.countries
            for path in (
                *each_model("tables.json"),
                *each_stratified_model("budgets.json"),
                rules.forecast.output.tables,
                rules.country_report.output.findings,
            )
        ]
        + expand("results/{country}/findings.json", country=plan.counted.names),
        trigger=trigger("summary", plan.summary_hash),
    output:
        **{name: report(f"results/summary/{name}.csv", category="Tables") for name in SUMMARY_TABLES},
        **records("summary"),
        workbook=report("results/summary/results.xlsx", category="Tables"),
    log:
        "results/logs/summary.log",
    params:
        countries=verbatim(plan.all_names),
        input_hash=plan.summary_hash,
    message:
        "Summary tables"
    run:
        step("hivfit.runner.steps.summary", input, output, params, log)


rule index:
    input:
        headlines=expand("results/{country}/headline.json", country=plan.all_names),
        pages=expand("results/{country}/report.html", country=plan.all_names),
        summaries=[rules.summary.output[name] for name in ("workbook", *SUMMARY_TABLES)],
        papers=rules.papers.output.page,
        # A run with nothing to do would end in success, without a word of the countries left out.
        trigger=trigger("index", verbatim(None) if plan.refused else plan.index_hash),
    output:
        **records("index"),
        page="results/index.html",
    log:
        "results/logs/index.log",
    params:
        refused=verbatim(plan.refused),
        horizon=plan.config.horizon,
        input_hash=plan.index_hash,
    message:
        "Index"
    run:
        step("hivfit.runner.steps.index", input, output, params, log)
