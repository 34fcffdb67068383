# docs/configuration.md explains every key. The whole file is checked before any job starts.

# countries: [KEN, TZA]    # by default, every file in data/countries/
models:                    # built-in names, or the path of your own model's .py file
  - staged_screening
  - drug_resistance
  - viral_load
  - age_immigration
  - treatment_condom
  - cascade

seed: 2025
horizon: 2040
dynamics: varying          # or constant: no rate changes over time, as in the papers

# Share of sex acts with a risk of infection in which a condom is used. Prevalence cannot
# tell this, and condom scenarios move from it: put in your own country's figure.
condom_use_today: 0.3
# by_country:
#   KEN: {condom_use_today: 0.4, art_start: 2003}

# priors:                  # change a prior, or free a fixed parameter
#   staged_screening:
#     delta: {median: 0.5, spread: 0.3}
# fixed:
#   staged_screening: {q: 1}

sampler: {chains: 4, tune: 300, draws: 1000, target_accept: 0.9}

scenarios:
  more_condoms: {title: Condom use rises to 60%, start: 2027, ramp: 3, condom_use: 0.6}
  faster_treatment: {title: ART starts twice as fast, start: 2027, ramp: 2, art_initiation: 2}
