"""The programme data that were entered in Spectrum: who knows their status, and viral load tests."""

import numpy as np

from hivfit.data.spectrum.blocks import FIRST_DATA_COLUMN, Blocks

# Version 3 of both blocks holds these years, a column late. Version 4 holds all years.
_VERSION_3_YEARS = np.arange(2010, 2026)
# Rows for men and for women, aged 15 and over.
_KNOWING, _TESTED, _SUPPRESSED = (3, 4), (6, 9), (7, 10)
# Tests for each person on ART. With fewer, those tested are mostly those suspected of failing.
FEWEST_TESTS, _MOST_TESTS = 0.25, 1.5
# In older files ART is counted at mid-year, and the two counts come from different records.
_LEAST_KNOWING_PER_TREATED = 0.9


def knowing_status(
    dp: Blocks, years: np.ndarray, plhiv: np.ndarray, on_art: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Adults by sex and year, as are `plhiv` and `on_art`. NaN where the file does not say."""
    knowing = _entered(dp, "KnowledgeOfStatusInput", _KNOWING, years, notes)
    knowing[knowing <= 0] = np.nan
    impossible = ((knowing > plhiv) | (knowing < _LEAST_KNOWING_PER_TREATED * on_art)).any(axis=0)
    if impossible.any():
        notes.append(
            f"{dp.label}: knowledge of status is left out in {impossible.sum()} years from "
            f"{years[impossible][0]}, where it is above the number with HIV or below the number on ART."
        )
    return np.where(impossible, np.nan, knowing)


def suppressed(dp: Blocks, years: np.ndarray, on_art: np.ndarray, notes: list[str]) -> np.ndarray:
    """Adults on ART, times the share of viral load tests that showed suppression."""
    entered = _entered(dp, "ViralSuppressionInput", (*_TESTED, *_SUPPRESSED), years, notes)
    tested, passed = entered[:2], entered[2:]
    too_many = tested > _MOST_TESTS * on_art
    with_tests = np.flatnonzero((tested > 0).any(axis=0))
    if len(with_tests) and too_many[:, with_tests[-1]].any():
        notes.append(
            f"{dp.label}: viral suppression is left out, since {years[with_tests[-1]]} has far more people "
            "tested than on ART. The tests may be those of a larger area."
        )
        return np.full_like(tested, np.nan)
    usable = (tested > FEWEST_TESTS * on_art) & ~too_many & (passed > 0) & (passed <= tested)
    if (thin := ((tested > 0) & ~usable).any(axis=0)).any():
        notes.append(
            f"{dp.label}: viral suppression is left out in {', '.join(map(str, years[thin]))}, where under "
            f"{FEWEST_TESTS:.0%} of adults on ART were tested or the counts contradict one another."
        )
    return on_art * passed / np.where(usable, tested, np.nan)


def _entered(dp: Blocks, name: str, rows: tuple[int, ...], years: np.ndarray, notes: list[str]) -> np.ndarray:
    entered = np.full((len(rows), len(years)), np.nan)
    block = dp.find(name, [1, 2, 3, 4])
    if block is None:
        return entered
    if block.version == 4:
        return block.numbers(rows, len(years))
    if block.version == 3:
        held = np.intersect1d(years, _VERSION_3_YEARS)
        if len(held):
            column = FIRST_DATA_COLUMN + 1 + held[0] - _VERSION_3_YEARS[0]
            entered[:, held - years[0]] = block.numbers(rows, len(held), column)
        return entered
    notes.append(
        f"{dp.label}: the block {block.tag} has an early layout, and is left out. "
        "To use it, save the projection from Spectrum 5.87 or later."
    )
    return entered
