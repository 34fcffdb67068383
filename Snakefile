from hivfit.pipeline.plan import Plan


configfile: "config/config.yaml"


plan = Plan.or_exit(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/forecast.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "results/index.html",


onsuccess:
    plan.finish()


onerror:
    plan.warn_unfinished()
