rule paper:
    output:
        section="results/papers/{model}.json",
    log:
        "results/logs/paper/{model}.log",
    benchmark:
        "results/benchmarks/rules/paper/{model}.tsv"
    params:
        model=plan.model,
        stamp=lambda wildcards: [plan.model_stamp(wildcards), plan.result_code, plan.report_code],
    message:
        "Published form: {wildcards.model}"
    run:
        step("pipeline.steps.paper", input, output, params, log)


rule papers:
    input:
        sections=expand(rules.paper.output.section, model=plan.models),
    output:
        page=report("results/papers/index.html", category="Models"),
    log:
        "results/logs/papers.log",
    benchmark:
        "results/benchmarks/rules/papers.tsv"
    params:
        stamp=plan.report_code,
    message:
        "The models as published"
    run:
        step("pipeline.steps.papers", input, output, params, log)
