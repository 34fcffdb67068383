# The app's own phrases, beside the report's. Every language has the same keys and fields.
names: {}
group_general: in no key population

unknown_change: "“{name}” is not a lever or a parameter of these fits. Remove it."
unknown_against: The config has no scenario “{name}”. Choose another.
no_such_people: The model has no one of this sex, age and group. Choose others.
give_whole_number: Give a whole number from {least} to {most}.
give_number: Give a number from 0 to {most}.
give_above_zero: Give a number above 0, or leave it empty to change nothing.
needs_population: A number of people needs the population in the country's file. Give a share instead.
months_alone: Months are for a sudden change. Clear them, or clear the last year and the years to reach it.
months_not_for_numbers: A number on ART is set for whole years. Clear the months.
set_twice: This is already set for the same people and years. Remove one, or change who or when.
nothing_to_restore: There is no lost ART to restore. Save a scenario with a loss, and set this one against it.

change: "{name}: {level} ({details})"
level_percent: "{level}%"
level_multiple: "×{level}"
level_people: "{level} people"
level_people_held: "{level} people"
level_percent_of_uninfected: "{level}% of the uninfected"
level_value: "{level}"
from_year: from {year}
whole_by: fully by {year}
until_year: until {year}
for_months: for {months} months

today: "{what} in {year}: {level}."
today_from: From the model {model}.
today_on_art: People on ART
today_art_coverage: ART coverage
today_know_status: Knew their status
today_viral_suppression: Suppressed on ART
today_condom_use: Acts protected by a condom
today_oral_prep: People on oral PrEP
today_circumcision: Men circumcised
unchanged_at: "{level} leaves things as they are today."
not_in_model: The chosen model does not have this, for these people.

draft: First answer, on {draws} draws. Refining…
refined: On all {draws} draws.
expected_future: Expected future
set_against: "Set against: {name}."
not_represented: "This scenario is not represented in the chosen model, which lacks: {reasons}."
pin_unusable: This scenario does not fit the chosen country.
count_of_models: "{count} weighted models"
rests_on: Rests on {models}.
some_members: Not every model can run this scenario. It rests on {models}, and so does the line that it is set against.
unlike_models: These scenarios rest on different models, so do not rank them. To compare them, choose one model that runs them all.
other_models: The config names other models than those that were fitted, so the next full run will give another ensemble.
stale: "Out of date: {models}. The data, the settings or hivfit have changed since the fit. Fit again before you quote this."
stale_all: These fits are out of date. The data, the settings or hivfit have changed since they were made. Fit again before you quote this.
unfinished: The last run did not finish, so the warnings here may be an earlier fit's. Fit again before you quote this.
being_remade: A run is making this country's results anew. Until it ends, these numbers are from the earlier fits and settings.
mark_stale: out of date
mark_unconverged: not converged
unpriced: "No price is counted for: {names}. The cost is therefore too low."
beyond_reach: "Cost extrapolated past the reach of: {names}."

total_infections_averted: Infections averted, {scope}
total_deaths_averted: Deaths averted, {scope}
total_spending_in_period: Added spending, {first}-{last} ({currency})
total_cost: Added cost, with later years, discounted to {year} ({currency})
total_dalys_averted: DALYs averted, with later years, discounted to {year}
likely: likely {lower} to {upper}
interval: "95%: {lower} to {upper}"
is_harm: Below zero is harm.
is_saving: Below zero is a saving.
is_illustrative: Illustrative costs.
is_partial: Partly unpriced or extrapolated.
totals_note: Infections and deaths averted are medians, with their likely ranges (80%).
costs_note: Money and DALYs are means for all ages, at {prices} prices, and count treatment saved or added. Spending in the chosen years is not discounted. The added cost and the DALYs are discounted by {discount} a year, and include the rest of the lives of those with HIV in {horizon}.
costs_illustrative: The unit costs are illustrative, so give your own before you quote any money.
no_costs: There are no costs, since they need a model that follows people past 50.
columns_note: likely_lower and likely_upper hold 80%. lower and upper hold 95%, and allow for a later revision of the published estimates. A reference line is what its scenario is set against, on the same models.
counts_per_head: The country's file has no population, so counts and money are per 100,000 people aged 15-49.
panel_Re: R, the infections that follow from one
r_of_riskiest: In a model with key populations, R is that of the group at highest risk.

r0_fitted: As fitted
r0_moved: With these parameters
r0_value: R0 is {r0}, and the chance that it is below 1 is {chance}.
r0_note: R0 is for {year}, with no testing or treatment. A moved parameter is applied to that year in every draw, and nothing is fitted again.
r0_unmoved: These parameters leave R0 as it is. Those of testing and treatment act on R instead.
r0_undefined: R0 is not finite with these parameters.

give_title: Give the scenario a title first.
nothing_to_save: Set a lever first.
title_taken: The config already has a scenario with this title. Give another.
cannot_insert: "The config is laid out in a way that cannot be added to safely, and is unchanged. Add this under scenarios yourself: {lines}"

give_amount: Give an amount above 0.
total_too_small: This total cannot pay for the overheads and the protected programmes
# In place of the report's own.
budget_smaller: The table has the smaller moves.
no_sheet: "A budget needs this country's own spending sheet. Run “hivfit programmes --spending > my_spending.csv”, fill it in, and add this line to config/config.yaml: by_country: {{{country}: {{budgets: {{spending: my_spending.csv}}}}}}"
no_planning_model: A budget needs a fit of a model with strata. Add structured to the config's models, and fit again.
plan_caption: "{currency} a year, once the moves are over, for {first}-{last} on the model {model}. The advice is against today's proportions, with the chance that it pays."
plan_against_today: "Against today's total and today's plan, the {outcome} averted are {median} (a 95% interval of {lower} to {upper}). Below zero is harm."
advice_more: More
advice_less: Less
advice_cannot_tell: Cannot tell
advice_no_change: No change
advice_held: Held

not_data: "“{name}” is not a data file. The page takes: {kinds}"
give_files: Give 1 to {most} files, each with its own name.
files_gone: These files are no longer held. Drop them in again.
choose_area: The files hold {count} areas. Choose one.
adding_new: This will write a new file, {path}.
adding_extends: "{path} exists. This will add to it, and keep the present file in data/countries/replaced/."
adding_replaces: "{path} exists, and some of its values differ. This will replace those series whole, and keep the present file in data/countries/replaced/."
adding_same: "{path} already has these values, and will stay as it is."
agree_first: The country's file exists, and you have not agreed to change it as it is now. Nothing was written.
kind_estimate: estimate
kind_survey: survey
kind_reported: reported
kind_projection: projection
kind_antenatal: antenatal
role_year: Year
role_country: Country
role_region: Region
role_indicator: Names the indicator
role_age: Age
role_sex: Sex
role_group: Group
role_unit: Unit
role_kind: Kind of value
role_source: Source
role_estimate: The value
role_lower: Lower bound
role_upper: Upper bound
role_se: Standard error
role_n: Sample size
role_ignore: Ignore it

already_running: A run is under way. Wait for it, or cancel it.
step_least_squares: Least squares
step_posterior: Sampling
step_assess: Tables and figures
step_backtest: Backtests
step_forecast: Forecasts
step_budgets: Budgets
step_model_report: Report
step_country_report: Report
step_other: Summaries
fault: "This is a fault in hivfit ({error}). The terminal has the details."

page:
  views: Views
  view_what_if: What if
  view_budget: Budget
  view_data: Countries
  other_language: Français
  language_note: ""
  needs_script: This page needs JavaScript. The reports in results/ do not.
  footer: Made by hivfit {version}. UNAIDS series are themselves model estimates. Nothing here is an official figure.
  unreachable: hivfit does not answer. Start “hivfit app” again, and open the address that it prints.
  country: Country
  model: Model
  loading: Opening the fits. The first time takes a while…
  working: Working…
  not_current: The numbers below are for the last valid settings. Put right what is marked.
  not_a_number: Give a number.
  scenario: Scenario
  add_change: Add a lever
  choose: Choose…
  add: Add
  gains: Programmes
  losses: Losses
  parameters: The model's parameters
  remove: Remove
  remove_named: Remove “{name}”
  level: Level
  slider: "{name}, slider"
  unit: Unit
  form_percent: "%"
  form_multiple: times today's
  form_people: people
  form_people_held: people
  form_percent_of_uninfected: "% of the uninfected"
  form_value: as a value
  start: From
  ramp: Years to reach it
  end: Last year
  months: Or for months
  for_whom: For whom
  sex: Sex
  age: Ages
  group: Group
  anyone: All
  against: Set against
  keep: Compare and keep
  scenario_title: Title
  pin: Pin to compare
  pins_full: Four scenarios are pinned. Remove one first.
  set_first: Set a lever first.
  save: Save to the config
  save_note: A saved scenario is in the next report of every country in this folder, with the same numbers of people.
  saved: Saved in config/config.yaml as {names}.
  update_report: Update the report
  fit_again: Fit again
  first: Totals from
  last: to
  start_here: Add a lever to see what it would change. The charts show what it would be set against.
  cautions: Read before you quote this
  caution_count: "Warnings: {count}"
  compared: Pinned scenarios
  in_controls: In the controls
  edit: Edit
  edit_named: Edit “{name}”
  from_models: From {models}
  bands_note: Lines are medians. Bands are likely ranges (80%), and do not allow for a later revision of the published estimates. Pinned scenarios are drawn without bands.
  readout_hint: Point at a chart, or use the arrow keys on it, for values.
  readout: "{name}: {median} (likely {lower} to {upper})."
  published: Published
  readout_published: "Published: {value}."
  download_named: "Download “{name}” as {kind}"
  workbook: Download the numbers (Excel)
  r0_title: R0's posterior
  r0_axis: "% of draws"
  no_fits: There are no fits in this folder yet
  no_fits_help: Fit one of the countries below, or add your own. It takes some minutes, and you can cancel.
  total: Total a year
  total_in: Total a year ({currency})
  total_slider: Total, as a share of today's spending
  share_of_today: "{share} of today's spending"
  back_to_today: Back to today's
  planning: Finding the best plan…
  programme: Programme
  spend_today: Today
  spend_planned: Best plan
  advice: Advice
  in_folder: Countries
  state_fitted: Fitted
  state_counted: Case reports alone, which give a report but no forecast
  state_unfitted: Not fitted, or its last run did not finish
  state_example: An example that comes with hivfit
  fit: Fit
  fit_named: Fit {name}
  update: Bring up to date
  update_named: Bring {name} up to date
  report: Report
  open_report: Open the report
  ask_what_if: Ask what if
  add_country: Add a country
  drop: Drop files here, or choose them
  drop_help: "CSV, Excel, JSON, ZIP or Spectrum files, up to {megabytes} MB together. Nothing is written until you say so."
  too_large: The files are over the limit of {megabytes} MB. Download less, or use “hivfit add”.
  reading: Reading…
  as_read: As the file says
  area: Country or area
  indicator: Indicator
  age_band: Age band, such as 15-49
  prefer: Where files overlap, follow
  last_year: Spectrum's last year of data
  unit_percent: Per cent
  unit_fraction: Fraction
  unit_per-1000: Per 1,000
  unit_per-100000: Per 100,000
  unit_people: People
  unit_thousands: Thousands
  unit_millions: Millions
  settle: Say what a column is
  settle_help: Where a message names an option such as --columns or --unit, use these lists instead.
  column_roles: Its part in the table
  column_indicators: Its values are
  what_was_read: What was read for {name}
  assumed: Assumed or left out
  nothing_assumed: Nothing was assumed or left out.
  all_series: "All {count} series"
  series: Series
  kind: Kind
  years: Years
  censored: "Not plotted, since they are limits: {values}."
  unfittable: "It cannot be fitted yet. {reason}"
  agree: Change the existing file, and keep a copy of it
  add_and_fit: Add and fit
  add_only: Add without fitting
  cancel: Cancel
  run_running: Working on {name}…
  run_done: "{name} is ready."
  run_failed: The run for {name} did not finish. Its messages say why.
  run_cancelled: The run was cancelled. Finished fits are kept, and the next run goes on from them.
  run_log: The run's messages
