"""The expected future, the join of a forecast to the published series, and the ensemble."""

SPELL_YEARS = 3
"""A programme's ART scale-up rate is drawn for this many years at a time. Assumed."""

FULL_COVERAGE = 0.98
"""The most ART coverage that a programme reaches, as a share of people with HIV. Assumed."""

LEAST_COVERAGE_GAP = 0.02
"""A programme near full coverage changes as if this share were still untreated. Assumed."""

FIRST_SCALE_UP = {"early": 0.03, "late": 0.1, "prevalence_power": 0, "spread": 0.7, "persistence": 0.3}
"""The scale-up of ART, for data that end before any programme had a history to learn from. Assumed."""

GAP_PROCESS = {
    "prevalence": (0.1, 28.0),
    "plhiv": (0.1, 16.0),
    "incidence": (0.25, 16.0),
    "new_infections": (0.25, 16.0),
    "aids_deaths": (0.22, 5.0),
}
"""The size of the smooth gap from a model to a series, and the years over which it changes. Tuned on backtests."""

JITTER_YEARS = 1.5
"""The range of the correlation of a series' jitter from year to year. Assumed."""

WITHIN_ROUNDING = 0.3
"""A value within this share of the last printed digit rounds to it, with some room for chance. Assumed."""

LEAST_GAP_VARIANCE = 1e-9
"""Keeps a very smooth covariance positive definite. Numerical."""

CANDIDATE_REVISIONS = 20_000
"""The revisions that are drawn, and then resampled by their agreement with a newer survey. Numerical."""

NEAR_YEARS, YEARS_AHEAD = 5, 10
"""The short and the long range of a backtest, in years. Corrections learnt from backtests grow no further. Assumed."""

BACKTEST_DRAWS = 1000
"""The most draws that a backtest uses. Numerical."""

TREND_YEARS = 5
"""The log trend, which forecasts are compared with, is fitted to this many years. Assumed."""

SCORE_FLOOR = 0.01
"""As a share of the published value. Below this, a better score is mostly luck. Assumed."""

STEADYING_YEARS = 5
"""Backtests of this many years move a user's model's weight halfway to what their scores suggest. Assumed."""

FAR_OFF_WEIGHT = 0.05
"""The share of its weight that a model keeps for each series from which it is far off. Assumed."""

STEEP_RISE, STEEP_RISE_YEARS = 2, 15
"""An epidemic is growing steeply if its prevalence rises by this factor in this many years. Assumed."""

CHECKED = ("incidence", "aids_deaths")
"""The published series whose recent years a model must follow to keep its weight. Assumed."""
SCORED = {
    "prevalence": ("15-49", "prevalence"),
    "incidence": ("15-49", "incidence"),
    "aids_deaths": ("15+", "aids_deaths_15plus"),
    "plhiv": ("15+", "plhiv_15plus"),
    "art_coverage": ("15+", "art_coverage"),
    "new_infections": ("15+", "new_infections_15plus"),
}
"""Each backtested indicator's ages, and the forecast that is held against it. Assumed."""

SHARE_UNDER_50 = 0.94
"""Of adults' new infections, for a model that gives none past 49.

Source: the median in ten Spectrum projections, which run from 0.88 to 0.98.
"""

LEAST_FOR_TREND = {"incidence": 0.1, "new_infections": 500}
"""A trend corrects a forecast only if its series ends this high. Below, rounding would set its slope. Assumed."""

MOST_CORRECTION = 2.0
"""The largest factor by which that trend may raise or lower future transmission. Assumed."""

CENTRAL_DRAWS = 40
"""The draws from which a model's own path of incidence is found, to set beside that trend. Numerical."""
