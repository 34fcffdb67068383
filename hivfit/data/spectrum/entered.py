"""The counts and the demography that were entered in Spectrum, as rows of the tidy table."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from hivfit.data.spectrum import migration_and_mortality, mothers, testing, treatment
from hivfit.data.spectrum.blocks import Blocks
from hivfit.data.spectrum.counts import Entered, in_band
from hivfit.data.spectrum.heading import Heading
from hivfit.data.spectrum.surveillance_rows import Row
from hivfit.errors import HivfitError
from hivfit.indicators import CHILDREN


def entered_rows(
    dp: Blocks, heading: Heading, counts: dict[str, np.ndarray], notes: list[str]
) -> Iterator[Row]:
    """`counts` are Spectrum's results. A block that cannot be read costs only its own series."""
    with_hiv = {band: in_band(counts["plhiv"], band) for band in ("15+", CHILDREN)}
    readers: dict[str, Callable[[Blocks, np.ndarray], Iterator[Entered]]] = {
        "counts of adults on ART": partial(treatment.adults, with_hiv=with_hiv["15+"], notes=notes),
        "counts of children on ART": partial(treatment.children, with_hiv=with_hiv[CHILDREN], notes=notes),
        "mothers on antiretrovirals": mothers.on_antiretrovirals,
        "months of breastfeeding": mothers.breastfeeding,
        "HIV tests": testing.tests,
        "diagnoses": testing.diagnoses,
        "net migrants": migration_and_mortality.migration,
        "migrants by age": migration_and_mortality.migration_by_age,
        "deaths apart from AIDS": partial(
            migration_and_mortality.non_aids_mortality, people=counts["population"]
        ),
    }
    for subject, reader in readers.items():
        try:
            found = list(reader(dp, heading.years))
        except HivfitError as error:
            notes.append(f"{error} Until then, its {subject} are left out.")
            continue
        for one in found:
            for year, value in zip(heading.years.tolist(), one.values, strict=True):
                if np.isfinite(value):
                    yield Row(year, one.indicator, one.age, one.kind, heading.source, one.sex, "all", value)
