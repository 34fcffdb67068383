# What each key of the config means, by the class that declares it. A test checks that every key is here.
Config:
  title: Top level
  keys:
    countries: Codes or names. By default, every file in `data/countries/` is fitted.
    models: Built-in names, or the paths of [your own files](add-a-model.md).
    seed: Each fit's random numbers depend only on this, its country and its model.
    dynamics: >-
      `constant` holds every rate, as the papers do, and fits prevalence alone. It refuses `settled`, `drift`,
      `momentum` and `correlation_years`.
    art_start: The first year with any ART. By default it comes from the data, or else is 2004, or 1996 for case reports.
    condom_use_today: >-
      The share of risky sex acts with a condom, in every group and with no range. By default it comes
      [from the data or the region](levers.md#efficacies-and-todays-levels).
    pooled_priors: Whether to use the [priors learnt across countries](methods.md#priors-learnt-across-countries).
    transmission: The prior on transmission over time.
    likelihood: The error model.
    starts: The number of starting points for least squares.
    sampler: The settings of NUTS.
    priors: By model and then parameter. A prior frees a fixed parameter.
    fixed: >-
      By model and then parameter. A time-varying parameter keeps its course. A model's only transmission rate
      is scaled to R0, so set `transmission.r0` instead.
    backtests: >-
      The number of refits, with the last 5, 10, ... years hidden. They bear on
      [the ensemble's weights](forecasts.md#backtests-and-the-ensemble), and 0 turns them off.
    horizon: The last year forecast. It must come after every country's data.
    forecast_draws: The evenly spaced posterior draws that forecasts use. A large model takes two in five of them.
    scenarios: Your [scenarios](scenarios.md). If one is named `expected`, hivfit's own becomes `expected_`.
    questions: Searches for the least level of a lever that meets a goal.
    periods: By name, the first and last year of each period to total in `periods.csv`, such as a grant's.
    lever_map: The report's map of the chance that Rc is below 1.
    lever_inputs: >-
      Replaces [efficacies and today's levels](levers.md#efficacies-and-todays-levels). A plain number fixes one.
    costs: The prices that [scenarios and budgets](budgets.md) use.
    budgets: The budgets to plan.
    language: "`fr` gives the brief and the report's opening in French. That wording is model-translated."
    case_reports: How cases are counted in a [country that has no prevalence](case-reports.md).
    by_country: Settings for one country, by its code or name.
CountrySettings:
  title: One country
  like: Config
  keys:
    lever_inputs: Laid over the config's own, key by key.
    costs: Laid over the config's own, key by key.
    budgets: Laid over the config's own, key by key.
    case_reports: Laid over the config's own, key by key.
Reporting:
  title: Case reports
  about: Each key holds for all the counted series of a file.
  keys:
    complete_from: The first year of complete reporting. By default, HIV diagnoses are fitted from 1996, and AIDS and deaths from their first year.
    corrected: Whether counts are corrected for delay, and so may be fractional in any year.
    cumulative: Whether the counts are running totals.
    share: The share of cases that are reported. By default, all are.
Transmission:
  title: Transmission
  about: >-
    These set the [prior on R with no programme](methods.md#what-varies-over-time). Whatever you leave out is
    learnt from other countries.
  keys:
    r0: R at the start.
    settled: The level to which R falls.
    drift: The standard deviation of the random walk in log R, over five years.
    momentum: The correlation of each step with the one before.
PriorSetting:
  title: A prior
  keys:
    median: The prior's median.
    spread: Its standard deviation on the log scale, or on the logit scale for a share.
LikelihoodSettings:
  title: Likelihood
  keys:
    prevalence_correlation_years: The range over which errors in prevalence are [correlated](methods.md#the-likelihood).
    correlation_years: The same for the other indicators.
    use_surveys: Whether to fit a survey even where a series of estimates covers its year.
    source: "`surveillance` fits [surveys and antenatal sites](spectrum.md#fitting-the-surveillance-data) instead of estimates."
    distributions: By indicator, the [distribution](methods.md#the-likelihood) of its values around the model's.
    dispersion: The size k of a negative binomial, whose variance is the mean plus its square over k. By default it is 25.
Sampler:
  title: Sampler
  keys:
    chains: The number of chains. All chains together may have a million draws.
    tune: The warm-up draws of each chain. A hard fit takes up to three times as many.
    draws: The draws kept from each chain.
    target_accept: The acceptance rate that NUTS tunes its step to.
    retries: The further attempts allowed when a fit does not [converge](methods.md#fitting).
Scenario:
  title: A scenario
  about: A scenario also takes any [lever](levers.md) as a key.
  keys:
    title: Its name in reports.
    start: The year in which the change begins. The default is for older configs, so state it.
    ramp: The change grows evenly, and is whole in the last of these years.
    end: The last year of the change, after which rates return to the status quo.
    months: >-
      Instead of `end` and `ramp`, the length of a sudden change from January of `start`. Those years are solved
      month by month, and people who lost ART then return at the model's own rates.
    against: The [future](forecasts.md#two-futures), or the other scenario, that is changed and compared with.
    aim: Whom its levers reach. By default, everyone.
    parameters: By model and then parameter, a value or a multiple. Only the models named can run the scenario.
    own_levers: The levels of [levers that a model declares with a cost](add-a-model.md#levers-of-your-own). Only a model that has them all can run the scenario.
    combine: >-
      Other scenarios to run with it, up to 1,000 in 30 levels. Each keeps its own timing, but takes this
      scenario's `against`. Where two set the same lever for the same people, the later wins, or for circumcision
      the higher.
TargetPopulation:
  title: A target population
  about: These keys need a stratified model, and choose the people who meet all of them.
  keys:
    sex: One sex.
    age: A band made of the model's own. Those of `structured` are 0-4, 5-14, 15-24, 25-49 and 50+.
    group: One or more groups. `structured` has `sex_workers`, `clients`, `msm`, `pwid` and `general`.
Times:
  title: A multiple
  keys:
    times: A multiple of the status quo's value, or of today's spending.
PeopleShare:
  title: A share of people
  keys:
    share: For PrEP, a share of the uninfected in the target population, instead of a number.
People:
  title: A number of people
  keys:
    people: For ART that is lost or restored, a number instead of a share. They are adults, unless `aim` gives their ages.
Range:
  title: A range
  keys:
    median: The central value.
    lower: The lower end of its 95% range.
    upper: The upper end of that range.
Question:
  title: A question
  like: Scenario
  keys:
    against: The future that is changed and compared with.
    lever: The lever to search over. More of it must be better.
    goal: The goal. By default, it is 90% fewer new infections by 2030.
    probability: The chance with which the goal must be met.
Goal:
  title: A goal
  about: Give either `reduction` or `below`.
  keys:
    indicator: What the goal is about. A budget's goal must be on infections or deaths, at ages 15-49.
    year: The year in which it must be met.
    reduction: The fall from each draw's own value in 2010, as a share.
    below: A value to be below, in the indicator's unit.
LeverMap:
  title: The lever map
  keys:
    x: A lever that is neither a target nor counted in people.
    y: Another such lever.
    year: The year for which Rc is mapped, against `baseline`.
Costs:
  title: Costs
  keys:
    programmes: The path of a CSV file with a row for each programme. By default, the illustrative table.
    discount: The yearly discount rate, for money and health alike.
    threshold: What a DALY averted is worth. It is 500 for US dollars, and must be given for any other currency.
    currency: If given, it is checked against the table's.
Programme:
  title: A programme
  about: >-
    These are the columns of the table of programmes. A cost such as `1.250` is refused unless the file's other
    numbers show which mark is decimal.
  like: TargetPopulation
  keys:
    programme: Its name in the config and the tables.
    lever: "[What it does](levers.md#programmes). One row must be `art`. Where two rows overlap, the narrower serves those people."
    unit_cost: The cost of one unit.
    lower: The lower end of that cost's 95% range. With no range, the cost is fixed.
    upper: The upper end of that range.
    saturation: The most coverage that it can reach. This is raised where today's coverage is over four fifths of it.
    without: For testing, condoms and needles, the share of today's use that would go on with no programme.
    currency: A code such as `KES`.
    price_year: The year of the prices.
    title: Its name in reports.
    source: Where the cost comes from.
Budgets:
  title: Budgets
  keys:
    multiples: Budgets as multiples of today's spending. Unless you give `amounts`, they are 0.5, 0.75, 1 and 1.25.
    amounts: Budgets as yearly amounts.
    objective: What a plan should avert, at all ages.
    start: The first year of the plans. By default it is 2027, or the horizon if that is earlier.
    protect: The programmes that may not be cut. By default these are ART and PMTCT, and `[]` protects none.
    floors: The least that a programme gets each year. Together they may not exceed any of your `amounts`.
    ceilings: The most that a programme gets each year.
    goals: For each of these, `least_cost.csv` gives the cheapest plan that meets it.
    spending: The path of [the country's own spending sheet](budgets.md#give-your-spending). Without one, today's spending is modelled.
    spending_year: The sheet's year that is taken as today. By default it is the last that is not after `start`.
    overheads: Whether the lines that the model cannot value stay fixed or follow the whole budget, for all of them or by name.
    funding: Changes in what funders give. Each needs the sheet, and gets its own plans.
    move_limit: The share of its spending today by which a programme may move in a year. `null` sets no limit.
    grant_years: The years in which a plan moves, and for which the results of a change of funding are also totalled.
Funding:
  title: A change of funding
  keys:
    title: Its name in reports.
    funders: By the sheet's name for a funder, by a new funder's name, or under `all`.
FunderChange:
  title: The change for one funder
  keys:
    start: The first year of the change. By default it is the plans' first year.
    ramp: The years that the change takes, in equal steps.
    times: What it gives in the end, as a multiple of today's. A funder that leaves has 0.
    add: A yearly amount on top of that.
    amounts: What it gives in each year, in place of the keys above. Each amount holds until the next.
    earmark: A programme that gets all that this funder adds; yearly amounts by programme; or `as_today`, which keeps its money on the lines that it pays for.
CostGoal:
  title: A goal to cost
  like: Question
