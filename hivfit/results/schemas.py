"""The summary tables. Their CSV files, the workbook's notes and the manual's reference follow from here."""

from hivfit.results.table_types import Column, Table, Type, optional

text, integer, number, flag = Type.TEXT.column, Type.INTEGER.column, Type.NUMBER.column, Type.BOOLEAN.column


def interval(median: str = "The median.", prefix: str = "", *, revised: bool = False) -> list[Column]:
    allowance = ", allowing for a later revision of the published estimates" * revised
    return [
        number(f"{prefix}median", median),
        number(f"{prefix}lower", f"The lower end of its equal-tailed 95% interval{allowance}."),
        number(f"{prefix}upper", "The upper end of that interval."),
    ]


def likely(prefix: str = "", unit: str = "") -> list[Column]:
    meaning = (
        f"The lower end of the likely range{unit}: the 80% interval, with the country's values as they stand."
    )
    return [
        number(f"{prefix}likely_lower", meaning),
        number(f"{prefix}likely_upper", "The upper end of that range."),
    ]


COUNTRY = text("country", "The ISO code, or the area's name.")
MODEL = text("model", "The model, or 'ensemble' for their mixture.")
STATUS = text("status", "'ok', or what went wrong with the fit. Do not quote a row that is not 'ok'.")
SCENARIO = text(
    "scenario",
    "'baseline' holds programmes as they are, 'expected' lets them grow as they did elsewhere, "
    "and the rest are the config's.",
)
YEAR = integer("year", "The calendar year.")
_UNITS = "Prevalence and shares are in %, incidence is per 1,000 uninfected a year, and the rest are people."
INDICATOR = text("indicator", f"What is measured. {_UNITS}")
AGE = text("age", "The age band.")
SEX = text("sex", "Female, male or both.")
GROUP = text("group", "The key population, or 'all'.")
KIND = text("kind", "The kind of published value, such as 'estimate' or 'survey'.")
PARAMETER = text("parameter", "The parameter's name in the model.")
RESTS_ON = text("rests_on", "The models behind the value.")
AGAINST = text(
    "against", "The future, or the other scenario, that the scenario changes and is compared with."
)
OBSERVED = number("observed", "The published value. It is empty for a censored one, such as <0.1.")
OBSERVED_AGE = text("observed_age", "The age band of the published value, which can differ from the model's.")
OBSERVED_BOUNDS = [number(f"observed_{end}", f"The publisher's {end} bound.") for end in ("lower", "upper")]
FITTED_TO = flag("fitted_to", "Whether the model was fitted to it.")
MODE = number("least_squares", "The value at the posterior mode: least squares with the priors as penalties.")
PLAIN = number("plain_least_squares", "The value from least squares with no priors on the parameters.")
CONTRACTION = number(
    "contraction",
    "One minus the ratio of posterior to prior variance, of the logarithm. Near 0, the data said little.",
)
PREVALENCE_ERROR = number(
    "prevalence_error", "The mean distance from published prevalence, as a share of it."
)
TARGET_MISSED = number(
    "target_missed",
    "The share of draws in which a target or a loss was out of reach, or a cap held the scenario back.",
)
THRESHOLD = number("threshold", "What a DALY averted is taken to be worth.")
P_COST_EFFECTIVE = number("p_cost_effective", "The chance that the net benefit is above zero.")
DALYS = number("dalys_averted", "The mean of the discounted DALYs averted, against today's programmes.")
BUDGET = number("budget", "The budget, as a multiple of today's spending.")
AMOUNT = number("amount", "The whole budget, for a year.")
PROGRAMME = text(
    "programme", "The programme's name in the table of costs, or an overhead's in the spending sheet."
)
BASIS = text("spending_basis", "Today's spending is 'given' by the country's sheet, or else 'modelled'.")
OVERHEAD = flag("overhead", "True for a line of the sheet that the model cannot value, and that is held.")
FUNDING = text("funding", "Its name in the config.")
FUNDED_PLAN = text(
    "plan",
    "'optimal' is the best, 'unconstrained' is the best with no limit on moves, and in 'current' each line loses "
    "what its funders withdraw.",
)
SPEND = number("spend", "Its mean yearly spending.")
SPEND_TODAY = number(
    "spend_today", "What it would cost each year to keep the programme's coverage as it is today."
)
OPTIMISED = flag("converged", "Whether the optimiser finished its search.")
MONEY = [
    text("currency", "The currency of all money."),
    integer("price_year", "The year of the prices."),
    flag("illustrative", "True if any unit cost is hivfit's own, and not the country's."),
    STATUS,
    text("illustrative_costs", "The programmes that still have hivfit's own unit cost."),
]
_IN_PERCENT = ", in % of those in the future named in against"
IMPACT = [
    SCENARIO,
    text("outcome", "What is averted."),
    *optional(*interval(revised=True), *interval(f"The median{_IN_PERCENT}.", "percent_", revised=True), AGE),
    flag("represented", "Whether the model has all the scenario's levers. If not, the row has no values."),
    *optional(RESTS_ON),
    text("warning", "Why the value may be wrong."),
    *optional(TARGET_MISSED),
    STATUS,
    AGAINST,
    *optional(*likely(), *likely("percent_", _IN_PERCENT)),
]
PREDICTION = [
    integer("origin", "The last year whose data the model was refitted to."),
    YEAR,
    number("observed", "The published value, which that fit did not see."),
    *interval("The median forecast."),
    number("lower_80", "The lower end of its 80% interval."),
    number("upper_80", "The upper end of that interval."),
    number("crps", "The continuous ranked probability score, in the indicator's unit. Lower is better."),
]


def _by_model(name: str, meaning: str, *columns: Column, digits: int = 7) -> Table:
    return Table(name, meaning, [COUNTRY, MODEL, *columns], digits)


# Left unformatted, or each of the shared columns would take a line.
# fmt: off
_TABLES = (
    _by_model(
        "fit", "Each model beside the published series, by year and indicator.",
        YEAR, INDICATOR, OBSERVED, *interval("The posterior median."), AGE, OBSERVED_AGE, *OBSERVED_BOUNDS,
        FITTED_TO, MODE,
        *optional(number("constant_rates", "The value at the posterior mode of a fit with constant rates.")),
        STATUS, PLAIN,
        flag("observed_mid_year", "True if the published value is for mid-year, as a survey's or an older "
            "Spectrum's is."),
        number("median_as_observed", "The model's median at the same time of year as the published value."),
    ),
    _by_model(
        "diagnostics", "Whether each fit can be trusted, with a row for each fit.",
        *optional(
            number("rhat_max", "The largest R-hat. At most 1.01 is wanted."),
            number("ess_bulk_min", "The least effective sample size. At least 400 is wanted."),
            number("ess_tail_min", "The same, in the tails."),
            integer("divergences", "Draws at which the sampler lost its way."),
            integer("draws", "Draws over all chains."),
        ),
        STATUS,
        *optional(
            integer("attempts", "How often the sampler was run."),
            number("solver_error", "The most that finer steps change a fitted value, as a share."),
            PREVALENCE_ERROR,
            number("within_bounds", "The share of years inside the published bounds."),
        ),
        text("least_squares_status", "The status of the search for the posterior mode."),
        *optional(flag("counts_known", "False if the file has no population, so that counts are per 100,000 aged "
            "15-49.")),
        text("plain_least_squares_status", "The status of least squares with no priors on the parameters."),
    ),
    _by_model(
        "parameters", "Each parameter's published value, prior and posterior. Rates are per year.",
        PARAMETER, number("published", "Its value in the model's paper."), MODE, *interval("The posterior median."),
        CONTRACTION,
        number("stderr", "The standard error at the posterior mode."),
        integer("year", "The year that the value is for: the first for transmission, and otherwise the last with "
            "data."),
        flag("estimated", "Whether the fit estimates it."),
        *interval("The prior's median.", "prior_"), STATUS, PLAIN,
        flag("plain_determined", "Whether the data alone determine that value."),
    ),
    _by_model(
        "r0", "The reproduction numbers, by quantity and year.",
        text("quantity", "R0, Rc or Re, which are infections caused by one infection; or Re_prevalence, which is "
            "net of population growth."),
        YEAR, *interval(revised=True),
        number("p_below_1", "The chance that it is below 1, allowing for revision."),
        STATUS, *likely(),
        number("likely_p_below_1", "The chance that it is below 1, with the country's values as they stand."),
        *optional(RESTS_ON),
    ),
    _by_model(
        "forecast", "The forecasts, by scenario, year and indicator.",
        SCENARIO, YEAR,
        text("indicator", f"{_UNITS} There are also Rc, Re, Re_prevalence and incidence_prevalence_ratio_15plus. "
            "Names that end in _15plus or start with child_ are for other ages than 15-49."),
        *interval(revised=True), AGE, RESTS_ON, STATUS, AGAINST, *likely(),
    ),
    _by_model(
        "impact", "What each scenario averts at ages 15-49, from its start to the horizon. Below zero is harm.",
        *IMPACT,
    ),
    _by_model(
        "other_impact", "What each scenario averts at all ages, in children, and of deaths at 15 and over.", *IMPACT,
    ),
    _by_model(
        "periods", "Infections and AIDS deaths in each of the config's periods, and those averted, by sex and age.",
        SCENARIO, text("period", "The period's name in the config."), integer("first_year", "Its first year."),
        integer("last_year", "Its last year."),
        integer("year", "One of its years. It is empty for the whole period, which is summed within each draw."),
        text("outcome", "infections, deaths, infections_averted or deaths_averted. Below zero is harm."),
        SEX, AGE, *interval(revised=True), *likely(), AGAINST, RESTS_ON,
        text("warning", "Why the value may be wrong."), STATUS,
    ),
    _by_model(
        "goals", "The fall from 2010 to 2030 as a share, by scenario and indicator. The goal is 0.9.",
        SCENARIO, text("indicator", "What is to fall."), *interval("The median fall, as a share.", revised=True),
        number("chance", "The chance of the goal, with the country's values as they stand."),
        number("baseline_chance", "The chance with no scenario, on the same models."),
        RESTS_ON, STATUS, *likely(),
        number("chance_with_revision", "The chance of the goal, allowing for a later revision of the published "
            "estimates."),
    ),
    _by_model(
        "lever_inputs", "The efficacies and today's levels that scenarios rest on, with a row for each input.",
        text("input", "The input's name under lever_inputs in the config."), *interval(),
        text("basis", "Where the value comes from."), text("source", "Its source."), text("label", "What it is."),
        STATUS,
    ),
    _by_model(
        "costs", "Each scenario's discounted cost, DALYs averted and net benefit.",
        SCENARIO,
        text("quantity", "cost is programme_cost plus treatment_cost. net_benefit is the threshold times "
            "dalys_averted, less cost."),
        *interval(), P_COST_EFFECTIVE, number("mean", "The mean, which is what a choice should rest on."), THRESHOLD,
        number("discount", "The yearly discount rate."),
        text("unpriced", "Changes in the scenario that no programme has a price for. The cost leaves them out."),
        text("beyond_reach", "Programmes that the scenario takes past their saturation. Their cost is extrapolated."),
        RESTS_ON, AGAINST, *MONEY,
    ),
    _by_model(
        "frontier", "The scenarios compared, by their mean cost and mean DALYs averted.",
        SCENARIO, number("cost", "The mean discounted cost, against the status quo."), DALYS,
        text("standing", "Its dominance: whether another scenario, or a mix of two, gives more for less."),
        number("icer", "On the frontier, the added cost for each added DALY averted, against the next cheaper "
            "scenario there."),
        *MONEY,
    ),
    _by_model(
        "acceptability", "Each scenario's chance of being the best value, over a range of thresholds.",
        SCENARIO, THRESHOLD, number("p_best", "The chance that it has the highest net benefit."), P_COST_EFFECTIVE,
        flag("best_in_expectation", "Whether it has the highest mean net benefit."), *MONEY,
    ),
    _by_model(
        "information", "What it would be worth to know each uncertain input before choosing a scenario.",
        text("input", "The uncertain input."),
        number("evppi", "The expected value of perfect information on this input alone."),
        number("evpi", "The same for all inputs together."), THRESHOLD, *MONEY,
    ),
    _by_model(
        "strategies", "The scenarios that set a model's own levers, against the status quo, by their cost for each "
        "infection averted. Values are discounted to the horizon, for ages 15-49, with no allowance for revision.",
        SCENARIO,
        number("cost", "The mean added cost of the model's own levers, in the money of its file. Treatment saved or "
            "added is not counted."),
        *interval("The median of that cost.", "cost_"),
        number("infections_averted", "The mean of the infections averted."),
        *interval("The median of the infections averted.", "infections_"),
        number("deaths_averted", "The mean of the AIDS deaths averted."),
        number("cost_per_infection", "The mean cost over the mean infections averted, if it averts any."),
        text("standing", "Its dominance: whether another scenario, or a mix of two, averts more for less."),
        number("icer", "On the frontier, the added cost for each added infection averted, against the next cheaper "
            "scenario there."),
        text("not_ranked_because", "Why its cost is not whole. It then has no ratio and no standing."),
        number("discount", "The yearly discount rate."), STATUS,
    ),
    _by_model(
        "allocation", "Each budget's plans, with a row for each programme. A plan's own values repeat on all its "
        "rows.",
        BUDGET,
        text("plan", "'optimal' is the best, 'current' keeps today's proportions, and 'equal' moves towards the "
            "same for each programme."),
        PROGRAMME, SPEND, *optional(DALYS), AMOUNT, SPEND_TODAY,
        number("coverage", "The share of the need that it meets in the end. For ART, the share of today's services "
            "that stay open."),
        flag("protected", "Whether it may not be cut."),
        number("shortfall", "By how much the protected programmes and the floors exceed the budget. If above zero, "
            "there is no plan."),
        *optional(
            *interval("The median of the DALYs averted.", "dalys_"),
            number("infections_averted", "The mean of the infections averted to the horizon, at all ages."),
            number("deaths_averted", "The mean of the AIDS deaths averted to the horizon, at all ages."),
        ),
        text("objective", "What the optimiser averts most of."),
        *optional(
            *interval("In the objective, the median gain over the 'current' plan with the same money.", "gain_"),
            number("p_gain", "The chance that it is a gain."),
        ),
        OPTIMISED, integer("start", "The plan's first year."), integer("end", "The plan's last year."), *MONEY,
        flag("amount_given", "True if the amount is one that the config gives."),
        *optional(
            *interval("The median of the infections averted, at all ages.", "infections_"),
            *interval("The median of the AIDS deaths averted, at all ages.", "deaths_"),
        ),
        *optional(
            BASIS, OVERHEAD, number("spend_final", "Its yearly spending once the plan's moves are over."),
            text("advice", "In the best plan, against 'current': 'more', 'less', 'cannot tell' or 'no change'."),
            number("p_advice", "The chance that the plan's move of this programme pays."),
            number("move_limit", "The share of its spending today by which a programme may move in a year."),
            number("spend_unconstrained", "Its spending in the best plan with no such limit."),
            number("dalys_averted_unconstrained", "The mean of the DALYs that that plan averts."),
            number("gain_unconstrained", "In the objective, that plan's median gain over 'current'."),
        ),
        # An amount that the user typed is never rounded.
        digits=15,
    ),
    _by_model(
        "least_cost", "The cheapest plan that meets each goal, with a row for each programme.",
        text("goal", "The goal's name in the config."), text("answer", "Whether the programmes can reach it."),
        number("probability", "The chance that was asked for."),
        number("chance", "The chance that the plan meets the goal, on draws that the optimiser did not see."),
        number("chance_today", "The chance with today's programmes."),
        *optional(AMOUNT, BUDGET, PROGRAMME, SPEND, SPEND_TODAY, OPTIMISED), *MONEY, *optional(BASIS),
    ),
    _by_model(
        "spending", "Today's spending, with a row for each programme and overhead.",
        PROGRAMME, text("lines", "The sheet's lines that count towards it."), number("spend", "For a year."),
        number("reached", "The people served, or the tests done, in a year."),
        number("unit_cost", "The median cost of each."), text("worked_out", "What the sheet did not give."),
        text("warning", "Why it may be wrong."), OVERHEAD,
        flag("proportional", "True for an overhead that follows the whole budget."),
        *optional(integer("year", "The sheet's year that is taken as today.")), BASIS, *MONEY, digits=15,
    ),
    _by_model(
        "funding", "The plans for each change of funding, with a row for each year and programme.",
        FUNDING, FUNDED_PLAN, YEAR, PROGRAMME, number("spend", "Its spending in that year."), SPEND_TODAY,
        number("available", "What all funders give in that year."),
        number("gap", "Today's spending, less what is available."),
        number("shortfall", "By how much overheads, earmarks and the least ART exceed what is available."),
        number("on_art", "The people on ART at the year's end, as a share of those with today's funding."),
        OVERHEAD, OPTIMISED, *MONEY, digits=15,
    ),
    _by_model(
        "funding_impact", "The infections and deaths under those plans, for the grant's years and to the horizon.",
        FUNDING, FUNDED_PLAN, integer("first_year", "The period's first year."), integer("last_year", "Its last."),
        text("outcome", "Infections or AIDS deaths, at all ages."),
        *interval("The median number that remain.", revised=True),
        *interval("The median number more than with today's funding.", "added_", revised=True),
        *interval("The median number fewer than under 'current'.", "gain_", revised=True), STATUS,
    ),
    _by_model(
        "prevention", "What serving more people is worth, for each prevention programme and population.",
        PROGRAMME, SEX, AGE,
        text("group", "The key population; 'general' for those in none; or 'all'."),
        number("unit_cost", "The median cost of serving one person for a year, or of one circumcision."),
        *interval("The median number who must be served to avert one infection.", "needed_"),
        *interval("The median cost of each infection averted, before savings on ART.", "cost_"),
        *interval("The median unit cost at which the net benefit is zero.", "break_even_"),
        number("cost_saving_price", "The median unit cost that savings on ART alone would repay."),
        flag("priced_for_them", "False where a key population gets the unit cost of a programme for everyone."),
        THRESHOLD, P_COST_EFFECTIVE, BASIS, *MONEY,
    ),
    _by_model(
        "case_estimates", "What is estimated for a country that is known only through its case reports, by year.",
        YEAR, text("indicator", "new_infections in the year; undiagnosed, in people at its end; or "
            "years_to_diagnosis, the mean wait of those who are ever diagnosed, if that year's rates lasted."),
        *interval(), *likely(),
        text("basis", "'data' if the file has the series that bear on the value, and 'prior' if it rests on the "
            "models' assumptions. Do not quote a 'prior' value as an estimate."),
        RESTS_ON, STATUS,
    ),
    _by_model(
        "comparison", "The models side by side. Lower is better.",
        number("parameters", "The effective number: each unknown counts as far as the data move it from its prior."),
        *optional(
            number("aic", "Akaike's criterion at the posterior mode, with that number. It is given only for the "
                "largest set of models that were fitted to the same values."),
            number("bic", "The Bayesian criterion, likewise. It takes the values as independent, which they are not."),
            number("holdout_score", "The mean CRPS of prevalence in the backtests, as a share of the hidden value."),
            integer("rank", "By that score, among converged fits."),
        ),
        integer("values", "How many published values it was fitted to."), STATUS,
    ),
    _by_model(
        "questions", "The least level of one lever that reaches a goal, for each question in the config.",
        text("question", "The question's name in the config."),
        text("answer", "Whether the lever can reach the goal."),
        *optional(
            number("level", "The least level that does, as a share or a multiple."),
            number("chance", "The chance of the goal at that level; at the lever's highest if none does, and with "
                "no change if none is needed."),
            TARGET_MISSED,
        ),
        RESTS_ON, STATUS,
    ),
    _by_model(
        "weights", "Each model's weight in the ensemble.",
        number("weight", "Its share of the ensemble."), STATUS,
        text("no_say_because", "Why a converged model has no weight, if it has none."),
    ),
    _by_model(
        "strata", "Estimates by sex, age and group. The scenario 'baseline' has every year and indicator.",
        SCENARIO, YEAR,
        text("indicator", f"{_UNITS} infection_share, transmission_share, and transmission_share_STAGE by stage of "
            "care, are in % of adults' infections."),
        SEX, AGE, GROUP, *interval(revised=True),
        text("basis", "'data' if a fitted split bears on the value, and 'prior' if it rests on other countries or "
            "on the model alone."),
        STATUS, *likely(),
    ),
    _by_model(
        "split_fit", "A stratified model beside each published value for one sex, age band or group.",
        YEAR, INDICATOR, SEX, AGE, GROUP, KIND, OBSERVED, *OBSERVED_BOUNDS, *interval("The posterior median."),
        FITTED_TO, STATUS,
    ),
    _by_model(
        "backtest", "Forecasts of prevalence from earlier years' data, up to five years on, by origin and year. The "
        "models 'persistence' and 'log_trend' are simple rules to compare with.", *PREDICTION, STATUS,
    ),
    _by_model(
        "predictions", "The same as backtest, for every scored indicator and up to ten years on.",
        INDICATOR, *PREDICTION,
        number("report_lower", "The lower end of the 95% interval that allows for revision."),
        number("report_upper", "The upper end of that interval."), STATUS,
    ),
    _by_model(
        "attribution", "What brought R down: treatment, or a fall in the fitted transmission rate.",
        text("quantity", "transmission and treatment are the factors by which each changed Rc, and "
            "transmission_before is the factor from R0 until ART began. R_without_treatment is R in the last year, "
            "with no programme."),
        integer("since", "The last year without ART."), integer("year", "The last year with data."), *interval(),
        STATUS,
    ),
    _by_model(
        "checks", "Each model against published incidence, infections and deaths, with a row for each indicator.",
        text("indicator", "What is compared. Deaths are compared as a rate among people with HIV."), AGE,
        OBSERVED_AGE, FITTED_TO,
        number("mean_error", "The mean distance from the published values, as a share of them."),
        number("recent_ratio", "The geometric mean of the model's value over the published one, in the last ten "
            "years."),
        flag("far_off", "Whether those years are typically out by more than a factor of 1.5, either way."), STATUS,
        number("recent_error", "The mean absolute logarithm of that ratio in those years."),
    ),
    _by_model(
        "identifiability", "Whether each estimated parameter comes from the data or from its prior.",
        PARAMETER, text("verdict", "'learnt from the data', 'mostly prior' or 'depends on the assumptions'."),
        CONTRACTION,
        number("own_prior_effect", "The relative change in the estimate if its prior's centre moves by a standard "
            "deviation."),
        text("other_prior", "The other parameter whose prior moves it most."),
        number("other_prior_effect", "The same change, for that prior."),
        number("profile_rise", "The rise in chi-square along its profile, on the side that rises less."), STATUS,
    ),
    _by_model(
        "r0_firmness", "R0 at the posterior mode, as fitted and under other assumptions, with a row for each "
        "variant.",
        text("variant", "The name of the assumptions."), text("description", "What they are."),
        number("R0", "R0 at the posterior mode."), flag("converged", "Whether the search for the mode converged."),
        PREVALENCE_ERROR,
        flag("agrees", "Whether it is inside R0's 95% interval. It is empty unless the search converged."), STATUS,
    ),
    _by_model(
        "agreement", "Every HIV row of the country's file beside the model's value.",
        YEAR, INDICATOR, AGE, SEX, GROUP, text("given", "The value as the file has it, which may be censored."),
        *(text(f"given_{end}", f"Its {end} bound, as the file has it.") for end in ("lower", "upper")),
        number("median", "The model's median, for model_age."),
        text("use", "'fitted', 'input', 'checked' or 'unused'."),
        flag("agrees", "Whether the median is inside the row's bounds, or near a value that has none. It is empty "
            "where the model gives no such value."),
        KIND, text("model_age", "The age band of the model's value."), STATUS,
    ),
    Table(
        "findings", "Every value that a report's opening, a brief or the index quotes.",
        [
            COUNTRY, text("finding", "The value's name."),
            *optional(text("model", "The model; 'published' for the file's own values; and empty for a count over "
                "models."), SCENARIO, YEAR),
            text("indicator", "What is measured."), *optional(AGE),
            number("median", "The value, in its table's units."),
            *optional(*likely(), SEX, GROUP),
            text("table", "The table that it comes from."), text("column", "Its column there."),
            text("text", "The value as it is printed."),
        ],
    ),
    Table(
        "consistency", "The checks, made before each report, that the tables agree with one another and with the "
        "file.",
        [
            COUNTRY, text("check", "What should hold."), flag("passed", "Whether it holds."),
            integer("faults", "How often it does not."), text("first_fault", "The first such case."),
        ],
    ),
    _by_model(
        "sensitivity", "What moves R over the posterior, by quantity and parameter.",
        text("quantity", "R0, or Rc in the last year with data."), PARAMETER,
        number("value", "The parameter's median."),
        *interval("The median of the % change in R for 1% more of the parameter.", "index_"),
        *interval("The median value of the parameter at which R is 1, among the draws that have one.", "threshold_"),
        number("share_with_threshold", "The share of draws that have one."),
        number("prcc", "The partial rank correlation of the parameter with R."), STATUS,
    ),
)
# fmt: on
SUMMARY_TABLES = {table.name: table for table in _TABLES}
