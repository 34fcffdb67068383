"""The fixed terms in the cells of result tables. The code that writes a table and the code that reads it share them."""

from enum import StrEnum

# The `status` of a fit that converged. Any other status is a message, which is shown and never parsed.
OK = "ok"
# The `model` that is the weighted mixture of the others.
ENSEMBLE = "ensemble"
# The two scenarios that others are set against.
BASELINE, EXPECTED = "baseline", "expected"
FUTURES = (BASELINE, EXPECTED)
NOT_REPRESENTED = "not represented"
# The `outcome` in `impact` for each indicator.
MAIN_OUTCOMES = {"new_infections": "infections_averted", "aids_deaths": "deaths_averted"}
# The `indicator` in `case_estimates`. People with HIV are not one: without numbers on ART, their survival is assumed.
CASE_ESTIMATES = ("new_infections", "undiagnosed", "years_to_diagnosis")
# The `basis` of a stratum's estimate, or of one from case reports.
DATA, PRIOR = "data", "prior"
# A topic on which a model can differ from the file is one of these, a step of the cascade, or a key population.
OF_CHILDREN, OF_SEXES = "children", "sexes"
# The `plan` in `allocation`.
OPTIMAL, CURRENT, EQUAL = "optimal", "current", "equal"
# In `funding`, the best plan with no limit on how fast money moves.
UNCONSTRAINED = "unconstrained"
# The `spending_basis`: whether today's spending is the country's own sheet.
GIVEN, MODELLED = "given", "modelled"
# The table that replaces `allocation` if budgets are amounts and the model's counts are per head.
UNPLANNED = "unplanned"
# An option's dominance, in the column `standing` of `frontier`.
ON_FRONTIER, DOMINATED, EXTENDED = "on the frontier", "dominated", "dominated by a mix"
# The `verdict` in `identifiability`.
LEARNT, MOSTLY_PRIOR = "learnt from the data", "mostly prior"
# For an R0 that the data narrow, but that moves outside its interval under other reasonable assumptions.
NOT_FIRM = "depends on the assumptions"
# Starts the name of a draw that is on a standard normal scale and is no parameter, such as a random walk's step.
STEP = "z_"
# In each fit's folder `manuscript`.
MANUSCRIPT_FILES = ("parameters.csv", "parameters.tex", "posterior.csv", "posterior.tex", "methods.tex")


class Answer(StrEnum):
    """Whether a goal can be reached: the `answer` in `questions` and `least_cost`."""

    REACHABLE = "reachable"
    ALREADY_MET = "met by the status quo"
    BEYOND_LEVER = "not reachable by this lever"
    BEYOND_PROGRAMMES = "not reachable by these programmes"


class Advice(StrEnum):
    """On a programme, against today's proportions: the `advice` in `allocation`."""

    MORE = "more"
    LESS = "less"
    CANNOT_TELL = "cannot tell"
    NO_CHANGE = "no change"


class WorkedOut(StrEnum):
    """What the sheet did not give: the `worked_out` in `spending`."""

    UNIT_COST = "unit cost, from spending and people reached"
    UNIT_COST_FROM_MODEL = "unit cost, from spending and the model's people on ART"
    REACHED = "people reached, from spending and the table's unit cost"
    SPEND = "spending, from people reached and the table's unit cost"
    UNPAID = "not paid for in the sheet: today's use goes on at no cost"
    MODELLED = "spending, from the model's coverage and the table's unit cost"
    OVERHEAD = "nothing: it is held as an overhead"


class SpendingDoubt(StrEnum):
    """The parts of a `warning` in `spending`."""

    UNUSUAL_COST = "its unit cost is far outside the table's range"
    BEYOND_NEED = "it reaches more people than the model can give it"
    COUNT_DIFFERS = "its people reached differ from the model's"
    NEED_GROWS = "the number on ART grows, and today's money is taken to pay for them"
