"""What the reader takes for a mistake of units. The limits are wide: they catch powers of ten, and not errors."""

FEWEST_YEARS = 3
"""The fewest years of a series that a fit uses. Assumed."""

FEWEST_YEARS_OF_TREND = 5
"""The fewest years over which infections are compared with the course of the epidemic. Assumed."""

ADULT_SHARE = 0.5
"""The share of a population that is aged 15-49. Assumed."""

ADULT_DENOMINATOR_SHARE = 0.6
"""Counts for all ages give adults' rates if they are divided by this share of the population. Assumed."""

BAND_SHARES = {"all": 1.0, "15+": 0.7, "15-49": ADULT_SHARE, "15-64": 0.6}
"""The share of a population in each wide age band. Assumed."""

SHARE_PER_YEAR_OF_AGE = 0.015
"""The share of a population in each single year of age under 50. Assumed."""

POPULATION_TOLERANCE = 3
"""The factor by which a population may differ from its country's rough size. Assumed."""

FASTEST_PAST_GROWTH, FASTEST_FUTURE_GROWTH, FASTEST_DECLINE = 0.065, 0.025, 0.015
"""Of a population, a year. The Gulf states have grown at about the first rate for decades. Assumed."""

USUAL_EXIT_RATE = 0.06
"""The yearly rate at which adults with HIV leave ages 15-49, by death or age, or are diluted by growth. Assumed."""

USUAL_DEATH_RATE, USUAL_INFECTION_RATE = 0.025, 0.07
"""AIDS deaths, and new infections, a year for each person with HIV. Assumed."""

LARGE_EPIDEMIC = 10_000
"""With so many people living with HIV, no year passes without an AIDS death. Assumed."""

FEWEST_IN_A_STEADY_COUNT = 1000
"""A smaller number on ART may grow many times over in a year, as a programme starts. Assumed."""

PREVALENCE_ROUNDING = 0.001
"""Prevalence is published to a tenth of a point. Assumed."""

HIGHEST_PREVALENCE, HIGHEST_INCIDENCE = 0.5, 100
"""As a fraction, and per 1,000. A whole population's value above these is in another unit. Assumed."""

HIGHEST_COVERAGE = 1.5
"""A district's ART coverage can pass 1, since people travel for treatment. Assumed."""

MOST_TREATED = 2
"""People on ART for each person with HIV, above which one of the two counts is refused. Assumed."""

UNIT_SETTLED_WITHIN, UNIT_MISTAKE_BEYOND = 2.5, 4.5
"""Factors between a rate and what its counts give. Units differ tenfold, so these lie around √10. Assumed."""

JUMP_FACTOR, JUMP_LEAST_PREVALENCE = 8, 2
"""A change by this factor in one year, to or from this percentage or more, is a misplaced decimal point. Assumed."""

PLHIV_TO_PREVALENCE, PLHIV_TO_COUNTRY_SIZE = (0.3, 4), (0.08, 8)
"""People with HIV over prevalence times the file's population, or times the country's rough size. Assumed."""

INCIDENCE_TO_PREVALENCE, INFECTIONS_TO_INCIDENCE = (0.25, 5), (0.3, 4)
"""Incidence over what the course of prevalence needs; new infections over what incidence gives. Assumed."""

ON_ART_TO_COVERAGE = (0.25, 4)
"""People on ART over coverage times people with HIV. Assumed."""

COUNT_TO_USUAL_RATE = (0.02, 30)
"""AIDS deaths, or new infections, over their usual rate times people with HIV. Assumed."""

MOST_DEATHS_TO_INFECTIONS, LEAST_DEATHS_BEFORE_ART = 5, 0.18
"""AIDS deaths over those that earlier infections allow; and before ART, over twice their usual rate. Assumed."""

FEWEST_YEARS_OF_REPORTS = 8
"""Of case reports, for a country with no prevalence. Diagnoses trail infections by several years. Assumed."""
