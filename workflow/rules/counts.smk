# For countries that are known only through their case reports. Their files and their jobs' records have the usual
# names, so a country whose file gains or loses prevalence is fitted again.
wildcard_constraints:
    # The other rules are not for them.
    country=f"(?!(?:{plan.counted.pattern})/)[^/]+",


rule count_fit:
    input:
        trigger=trigger("posterior/{country}/{model}", plan.counted.fit_hash),
    output:
        **records("posterior/{country}/{model}"),
        **manuscript_files(),
        point="results/{country}/{model}/least_squares.json",
        fit="results/{country}/{model}/posterior.nc",
        tables="results/{country}/{model}/tables.json",
    log:
        "results/logs/posterior/{country}/{model}.log",
    wildcard_constraints:
        country=plan.counted.pattern,
    params:
        data=plan.data_file,
        model=plan.counted.model,
        settings=plan.counted.settings,
        input_hash=plan.counted.fit_hash,
    message:
        "Fit to case reports: {wildcards.country}, {wildcards.model}"
    run:
        step("hivfit.runner.steps.count_fit", input, output, params, log)


rule count_report:
    input:
        fits=each_counted_model("posterior.nc"),
        tables=each_counted_model("tables.json"),
        trigger=trigger("country_report/{country}", plan.counted.report_hash),
    output:
        **records("country_report/{country}"),
        page=report("results/{country}/report.html", category="Countries", labels={"country": "{country}"}),
        headline="results/{country}/headline.json",
        findings="results/{country}/findings.json",
        drawn="results/{country}/figures/index.json",
        folder=directory("results/{country}/figures"),
    log:
        "results/logs/country_report/{country}.log",
    wildcard_constraints:
        country=plan.counted.pattern,
    params:
        data=plan.data_file,
        models=plan.counted.references,
        left_out=plan.counted.left_out,
        unused_settings=plan.counted.unused_settings,
        input_hash=plan.counted.report_hash,
    message:
        "Report: {wildcards.country}"
    run:
        step("hivfit.runner.steps.count_report", input, output, params, log)
