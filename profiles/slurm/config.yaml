# Needs the executor plugin:  pip install ".[slurm]"
# Run:  snakemake --workflow-profile profiles/slurm
# Add your site's slurm_account and slurm_partition under default-resources if it needs them.
executor: slurm
jobs: 200
keep-going: true
rerun-incomplete: true
latency-wait: 60
force-use-threads: true
logger: [hivfit]
# Snakemake's lock stays on: it holds across login nodes, and after a kill that leaves jobs in the queue.

# Every job has one core. Minutes allow for a cold cache and two retries of a fit.
default-resources: {cpus_per_task: 1, mem_mb: 1500, runtime: 10}
set-resources:
  least_squares: {mem_mb: 1500, runtime: 10}
  posterior: {mem_mb: 2000, runtime: 60}
  backtest: {mem_mb: 2000, runtime: 60}
  assess: {mem_mb: 2000, runtime: 10}
  forecast: {mem_mb: 2000, runtime: 15}
  budgets: {mem_mb: 2000, runtime: 15}
  paper: {mem_mb: 1000, runtime: 10}
  papers: {mem_mb: 1000, runtime: 5}
  country_report: {mem_mb: 1500, runtime: 10}
  summary: {mem_mb: 1000, runtime: 30}
  index: {mem_mb: 1000, runtime: 5}
