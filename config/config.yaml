# docs/configuration.md explains every key. The whole file is checked before any job starts.

# countries: [KEN, TZA]    # by default, every file in data/countries/
models:                    # built-in names, or the path of your own model's .py file
  - staged_screening
  - drug_resistance
  - viral_load
  - age_immigration
  - treatment_condom
  - cascade
  - structured

seed: 2025
horizon: 2040
dynamics: varying          # or constant: no rate changes over time, as in the papers

language: en               # or fr: the brief and the report's opening in French

# Condom use, circumcision and PrEP today come from the country's file, or else from its region. Each efficacy
# has a published range. docs/scenarios.md lists them; give a value or a range to replace any.
# lever_inputs:
#   condom_efficacy: 0.8
#   prep_today: {median: 80000, lower: 60000, upper: 100000}
# by_country:
#   KEN: {condom_use_today: 0.4, art_start: 2003}

# case_reports: {complete_from: 2003}    # for a country with no prevalence: docs/case-reports.md

# priors:                  # change a prior, or free a fixed parameter
#   staged_screening:
#     delta: {median: 0.5, spread: 0.3}
# fixed:
#   staged_screening: {q: 1}

sampler: {chains: 4, tune: 100, draws: 1000, target_accept: 0.9}
backtests: 2               # refits with the last 5 and 10 years hidden; a check, which also weights your own models

# docs/scenarios.md lists the levers. Shares run from 0 to 1; rates are multiples of the status quo's.
# Two futures always run: `baseline` holds programmes as they are, and in `expected` they go on growing.
# Give each its `start`. A scenario is set against `baseline` unless it says otherwise.
# Editing anything below refits nothing.
scenarios:
  more_condoms: {title: Condom use at 60%, start: 2027, ramp: 3, condom_use: 0.6}
  faster_treatment: {title: ART starts twice as fast, start: 2027, ramp: 2, art_initiation: 2}
  prep: {title: PrEP covers 20% of exposure, start: 2027, ramp: 4, prep: 0.2}
  combined_prevention:
    title: Condoms, PrEP and faster ART together
    combine: [more_condoms, prep, faster_treatment]
  more_condoms_than_expected:
    title: Condom use at 60%, on top of expected growth in treatment
    combine: [more_condoms]
    against: expected
  targets_95:
    title: 95-95-95 by 2030
    start: 2027
    ramp: 4
    know_status: 0.95
    art_coverage: 0.9025
    viral_suppression: 0.95
  funding_shock:
    title: Funding shock, 2027-2030
    start: 2027
    end: 2030
    art_lost: 0.3
    prevention_lost: 0.3
  protect_children:
    title: Half the transmission to children; faster ART for them
    start: 2027
    ramp: 3
    pmtct: 0.5
    child_treatment: 2
  long_acting_prep:
    title: Long-acting PrEP for 40% of sex workers and men who have sex with men
    start: 2027
    ramp: 3
    long_acting_prep: {share: 0.4}     # or a number of people
    aim: {group: [sex_workers, msm]}
  keep_in_care:
    title: A fifth fewer interruptions of ART, and quicker return
    start: 2027
    ramp: 2
    retention: 0.2
    return_to_care: 1.3

  # Each paper's own strategy, on its own model.
  aminu_screening:
    title: "Aminu et al.: condoms and screening"
    start: 2027
    parameters: {staged_screening: {alpha: 0.6, alpha_1: {times: 2}}}
  cheneke_transmission:
    title: "Cheneke et al.: a tenth of the transmission"
    start: 2027
    parameters: {drug_resistance: {beta: {times: 0.1}}}
  tengaa_viral_load:
    title: "Tengaa et al.: faster ART, less detectable virus"
    start: 2027
    parameters: {viral_load: {theta_1: {times: 2}, psi: 0.1}}
  guya_awareness:
    title: "Guya and Mekonnen: awareness, fewer infected births"
    start: 2027
    parameters: {age_immigration: {theta: {times: 2}, phi: {times: 0.5}}}
  abdulrahman_controls:
    title: "Abdulrahman et al.: all five controls at 0.75"
    start: 2027
    parameters: {treatment_condom: {tau_c: 0.75, tau_w: 0.75, tau_x: 0.75, tau_y: 0.75, tau_z: 0.75}}

# The least level of a lever that meets a goal with this probability.
questions:
  condoms_for_2030:
    lever: condom_use
    start: 2027
    ramp: 3
    goal: {indicator: new_infections, year: 2030, reduction: 0.9}
    probability: 0.8

# The shipped unit costs are illustrative. `hivfit programmes > my_costs.csv` writes them out for you to edit.
costs: {discount: 0.03}    # add programmes: my_costs.csv, and threshold: what a DALY averted is worth (US$500)

# docs/budgets.md. Nobody loses ART or PMTCT unless you say otherwise. Editing costs or budgets refits nothing.
budgets:
  start: 2027
  multiples: [0.5, 0.75, 1, 1.25]      # of today's spending; or amounts: [200000000]
  objective: dalys                     # or infections, or deaths
  move_limit: 0.2                      # of a programme's spending, each year
  # spending: my_spending.csv          # `hivfit programmes --spending` writes one to fill in
  # floors: {needles: 500000}
  # ceilings: {testing: {times: 1.5}}
  goals:
    infections_2030:
      goal: {indicator: new_infections, year: 2030, reduction: 0.9}
      probability: 0.8

lever_map: {x: condom_use, y: art_initiation, year: 2030}
