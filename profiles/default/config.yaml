cores: all
keep-going: true
rerun-incomplete: true
quiet: [reason, host]
scheduler: greedy
# Jobs hand their work to warm worker processes, so Snakemake need not start again for each.
force-use-threads: true
# Each worker holds PyMC in memory, so a laptop with many cores still runs at most four.
resources: {workers: 4}
default-resources: {workers: 1}
# hivfit takes its own lock, which a killed run does not leave behind.
nolock: true
