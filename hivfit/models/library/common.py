"""Priors and sources that several models share."""

from hivfit.models.parts import Fixed, Prior, Replaced

PAPER = "The paper's value"
SURVIVAL = "Set so that untreated survival is near 11 years (Todd et al. 2007)"
ROLL_OUT = "Assumed rate at full roll-out; wide, so that ART coverage decides"

# Deaths are published for ages 15+, and are fitted as a rate among people with HIV.
FITTED_SERIES = ("prevalence", "incidence", "art_coverage", "aids_deaths")

# Priors on infectiousness are kept: they come from studies of people, not from another model's estimates.
ART_MORTALITY = Prior(0.013, 0.55, "Spectrum: 0.004 to 0.04 a year after the first year on ART")
ART_INFECTIOUSNESS = Prior(0.2, 0.4, "Spectrum: ART cuts transmission by 0.8 at population level", kept=True)
UNSUPPRESSED_INFECTIOUSNESS = Prior(
    0.6, 0.5, "Set so that ART as a whole cuts transmission by about 0.8 (Spectrum)", kept=True
)
BACKGROUND_MORTALITY = Fixed(0.004, "Assumed; the same in every state, so it cancels from shares")
BY_ENTRY_RATE = Replaced(0, "Entry follows the country's population instead")
NO_DROPOUT = Fixed(0, "Treatment rates are net of dropout; scenarios raise it")
SWITCHED_ON = Replaced(1, "On in every fit")
