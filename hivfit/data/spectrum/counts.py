"""Spectrum's results, as people by sex, five-year age group and year.

The rows of the layouts of 2016 are those that the eppasm package (Imperial College London) reads.
"""

from typing import NamedTuple

import numpy as np

from hivfit.data.ages import limits
from hivfit.data.spectrum.blocks import FIRST_DATA_COLUMN, Block, Blocks
from hivfit.errors import HivfitError

SEXES = ("male", "female")
GROUP_STARTS = range(0, 81, 5)
_SINGLE_AGES = 81


class Layout(NamedTuple):
    """The rows of the youngest males and females, and the step from one age to the next."""

    male: int
    female: int
    step: int = 1
    ages: int = _SINGLE_AGES
    rows_after: int = 0


class Entered(NamedTuple):
    """One of the series that were entered in Spectrum, with NaN in a year that has no value."""

    indicator: str
    age: str
    values: np.ndarray
    sex: str = "both"
    kind: str = "reported"


# The rows of males and of females.
_MIGRANTS = (4, 6)
_MIGRANT_AGES = Layout(3, 3 + len(GROUP_STARTS), ages=len(GROUP_STARTS))
_BY_SEX = Layout(3, 84)
_BY_AGE = Layout(3, 4, step=3)
_BY_AGE_GROUP = Layout(6, 7, step=3, ages=len(GROUP_STARTS))
# The blocks that hold each indicator, with their layouts by version. Files from before 2018 lack the
# single ages of infections and ART, or hold only zeros there.
_BLOCKS = {
    "population": {"BigPop": {1: _BY_SEX, 2: Layout(3, 246, rows_after=2 * _SINGLE_AGES), 3: _BY_SEX}},
    "plhiv": {"HIVBySingleAge": {1: Layout(3, 85), 2: _BY_SEX}, "HIV": {1: _BY_AGE_GROUP}},
    "new_infections": {"NewInfectionsBySingleAge": {1: _BY_AGE}, "NewInfections": {1: _BY_AGE_GROUP}},
    "aids_deaths": {"AidsDeathsByAge": {1: Layout(4, 86), 2: _BY_SEX}},
    "on_art": {"OnARTBySingleAge": {1: _BY_AGE}, "OnART": {1: _BY_AGE_GROUP}},
}


def read_counts(dp: Blocks, years: np.ndarray) -> dict[str, np.ndarray]:
    counts = {indicator: _first_filled(dp, blocks, years) for indicator, blocks in _BLOCKS.items()}
    if not counts["plhiv"].any() or not counts["population"].any():
        raise HivfitError(
            f"{dp.label}: holds no results: nobody in it has HIV. "
            "Open it in Spectrum, view a result of the AIM module so that it is computed, and save it again."
        )
    if (over := counts["plhiv"].sum(axis=(0, 1)) > counts["population"].sum(axis=(0, 1))).any():
        raise HivfitError(
            f"{dp.label}: has more people with HIV than people in {years[over][0]}. "
            "Compute the projection again in Spectrum, and save it."
        )
    return counts


def net_migrants(dp: Blocks, years: np.ndarray) -> np.ndarray:
    """By sex and year. NaN if the file has none, or scales its population to an area's, which they may not be for."""
    block, scaled = dp.named("MigrRate"), dp.named("RegionalAdjustPopCBState")
    if block is None or block.version != 2 or (scaled and scaled.cell(2) != "0"):
        return np.full((len(SEXES), len(years)), np.nan)
    return block.numbers(_MIGRANTS, len(years))


def migrants_by_age(dp: Blocks, years: np.ndarray) -> np.ndarray:
    """NaN where `net_migrants` is, or the ages are not known. A share is negative if that age goes the other way."""
    totals, block = net_migrants(dp, years)[:, None], dp.named("MigrAgeDist")
    if block is None or block.version != 2:
        return _unknown(years)
    shares = np.array([block.numbers(of_sex, len(years)) for of_sex in _rows(_MIGRANT_AGES)]) / 100
    adds_up = np.isclose(shares.sum(axis=1, keepdims=True), 1, atol=0.01) | (totals == 0)
    return np.where(adds_up, totals * shares, np.nan)


def non_aids_deaths(dp: Blocks, years: np.ndarray) -> np.ndarray:
    """NaN if the file has none."""
    block = dp.named("DeathsByAge")
    return _unknown(years) if block is None or block.version != 2 else _by_age_group(block, _BY_SEX, years)


def _unknown(years: np.ndarray) -> np.ndarray:
    return np.full((len(SEXES), len(GROUP_STARTS), len(years)), np.nan)


def _rows(layout: Layout) -> list[range]:
    return [
        range(first, first + layout.ages * layout.step, layout.step) for first in (layout.male, layout.female)
    ]


def in_band(count: np.ndarray, band: str) -> np.ndarray:
    """By sex and year."""
    span = limits(band)
    assert span is not None
    return count[:, [span[0] <= age < span[1] for age in GROUP_STARTS]].sum(axis=1)


def mean_over_year(at_ends: np.ndarray) -> np.ndarray:
    """NaN in the first year, whose start is not known."""
    return (np.append(np.nan, at_ends[:-1]) + at_ends) / 2


def _first_filled(dp: Blocks, blocks: dict[str, dict[int, Layout]], years: np.ndarray) -> np.ndarray:
    people = None
    for name, layouts in blocks.items():
        if block := dp.find(name, layouts):
            people = _by_age_group(block, layouts[block.version], years)
            if people.any():
                break
    if people is None:
        raise dp.missing(next(iter(blocks)))
    return people


def _by_age_group(block: Block, layout: Layout, years: np.ndarray) -> np.ndarray:
    rows = _rows(layout)
    last = max(row for row in range(len(block.rows)) if row == 0 or block.cell(row))
    if last != (expected := rows[1][-1] + layout.rows_after):
        raise block.fault(f"has {last} rows, where its layout has {expected}")
    if block.cell(layout.male, FIRST_DATA_COLUMN + len(years)):
        raise block.fault(f"has more columns than the years {years[0]} to {years[-1]}")
    people = np.array([block.numbers(of_sex, len(years)) for of_sex in rows])
    # Spectrum's arithmetic can leave a fraction of a person below zero.
    if not (people > -1).all():
        raise block.fault("has a count that is negative or not available")
    people = np.maximum(people, 0)
    return np.add.reduceat(people, GROUP_STARTS, axis=1) if layout.ages == _SINGLE_AGES else people
