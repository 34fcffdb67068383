from hivfit.runner.config_file import CONFIG_FILE, check_config_files
from hivfit.runner.plan import Plan

check_config_files()


configfile: CONFIG_FILE


plan = Plan.or_exit(config)


include: "workflow/rules/common.smk"
include: "workflow/rules/counts.smk"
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
