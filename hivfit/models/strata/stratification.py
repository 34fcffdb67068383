"""A model written once, then split by sex, age and risk."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import sympy as sp

from hivfit.data.ages import limits
from hivfit.files import digest
from hivfit.indicators import ADULTS, CHILDREN, OLDER
from hivfit.models.declaration import Model, Rate
from hivfit.models.mistakes import caller, choose, require
from hivfit.models.parts import BIRTH, FromCountry
from hivfit.models.strata.strata_parts import (
    AGE,
    LATER_RULES,
    RULES,
    SEX,
    Adjustment,
    ArtCounts,
    CountedOnArt,
    Factor,
    Move,
    OwnWalk,
    Partnership,
    Selection,
    Split,
    Stratum,
    age_of,
    selects,
    surplus_of,
    uptake_of,
    within,
)

Levels: TypeAlias = str | Sequence[str]
SEXES = ("female", "male")
# What a country gives by sex and age, and the value of each when a model is run with no country.
_FROM_COUNTRY = {
    "population": ("People, for each one aged 15-49", 0.5),
    "mortality": ("Mortality apart from HIV", 0.004),
    "ageing": ("Reaching the next age band", 0.05),
    "relative_immigration": ("Net immigration, against that at all ages", 1),
    "relative_emigration": ("Net emigration, against that at all ages", 1),
}


class StratifiedModel(Model):
    """States and flows are those of one stratum, and `N` is its size. Keywords such as `sex="female"` choose strata."""

    reports_by_population = True

    def stratify(self, dimension: str, levels: Mapping[str, Rate] | Sequence[str], **among: Levels) -> None:
        """`levels` maps each to its relative size. For `sex` and `age`, a plain list takes the country's sizes."""
        selection = self._selection(among)
        chosen = [stratum for stratum in self.strata if selects(selection, stratum)]
        require(dimension.isidentifier(), f"'{dimension}' is no name: use letters, digits and _.")
        require(len(set(levels)) == len(levels) > 1, f"give {dimension} two or more different levels.")
        require(
            all(dimension not in one for one in chosen), f"these strata are already split by {dimension}."
        )
        for level in levels:
            self._check_level(dimension, level)
        if isinstance(levels, Mapping):
            sizes = tuple(self._steady(size) for size in levels.values())
            require(all(size.is_positive is not False for size in sizes), "each size must be above 0.")
            self.splits += (Split(dimension, tuple(levels), sizes, selection),)
            return
        require(dimension in (SEX, AGE), f"give each level of {dimension} a size, like {{'high': 0.1, ...}}.")
        for known in _sexes_and_ages(chosen):
            sizes = tuple(self.from_country("population", **known | {dimension: one}) for one in levels)
            self.splits += (Split(dimension, tuple(levels), sizes, self._selection({**among, **known})),)

    def from_country(self, name: str, *, sex: str = "both", age: str = ADULTS) -> sp.Symbol:
        """A yearly value from the country's demography."""
        choose("input by sex and age", name, _FROM_COUNTRY)
        choose("sex", sex, (*SEXES, "both"))
        require(limits(age) is not None, f"'{age}' is no age band. Write it like 15-24 or 50+.")
        symbol = re.sub(r"\W", "_", f"{name}_{sex}_{age}".replace("+", "plus"))
        if symbol not in self.parameters:
            meaning, usual = _FROM_COUNTRY[name]
            self.parameter(symbol, usual, f"{meaning}: {sex}, {age}", FromCountry(f"{name}:{sex}:{age}"))
        return self[symbol]

    def adjust(
        self,
        parameter: sp.Symbol | str,
        *,
        times: Rate | None = None,
        to: Rate | None = None,
        **among: Levels,
    ) -> None:
        """Multiply or replace a parameter in some strata. Adjustments apply in the order given."""
        choose("parameter", str(parameter), self.parameters)
        require((times is None) != (to is None), "give times= or to=, but not both.")
        require(
            to is None or self.parameters[str(parameter)].role != "transmission",
            f"{parameter} is scaled in a fit, so it cannot be replaced. Use times=.",
        )
        value = self._steady(to if times is None else times)
        self.adjustments += (Adjustment(str(parameter), value, times is None, self._selection(among)),)

    def move(
        self,
        dimension: str,
        source: str,
        target: str,
        rate: Rate,
        states: Iterable[sp.Symbol] = (),
        **among: Levels,
    ) -> None:
        """From one level to another. Where the target is split further, people are shared out by size."""
        self._selection({dimension: [source, target]})
        require(source != target, f"this move goes from {source} to itself. Name another target.")
        names = tuple(map(str, states))
        for name in names:
            choose("state", name, self.states)
        selection = self._selection(among)
        self.moves += (Move(dimension, source, target, self._steady(rate), names, selection, caller()),)

    def ageing(self, times: Rate = 1, states: Iterable[sp.Symbol] = (), *, age: str = "all") -> None:
        """Out of each band inside `age` and into the next, at `times` the country's rate."""
        require(bool(self.levels(AGE)), "split the model by age before ageing().")
        bands, states = sorted(self.levels(AGE), key=lambda band: limits(band) or ()), list(states)
        for younger, older in pairwise(bands):
            for known in _sexes_and_ages(one for one in self.strata if one.get(AGE) == younger):
                if within(younger, age):
                    self.move(
                        AGE, younger, older, times * self.from_country("ageing", **known), states, **known
                    )

    def turnover(self, dimension: str, level: str, rest: str, rate: Rate) -> None:
        """People leave `level` for `rest` at `rate`, and as many are recruited from it, so sizes hold."""
        splits = [s for s in self.splits if s.dimension == dimension and {level, rest} <= set(s.levels)]
        require(bool(splits), f"no split by {dimension} has both {level} and {rest}. Check the two names.")
        for split in splits:
            size = dict(zip(split.levels, split.sizes, strict=True))
            self.move(dimension, level, rest, rate, **dict(split.among))
            self.move(dimension, rest, level, rate * size[level] / size[rest], **dict(split.among))

    def partnership(
        self,
        name: str,
        seekers: Mapping[str, Levels],
        partners: Mapping[str, Levels] | None = None,
        *,
        rate: Rate = 1,
        appeal: Rate = 1,
    ) -> None:
        """Each seeker is exposed `rate` times as much as in the unsplit model, to `partners` or to other seekers.

        Partners supply whatever is sought, in proportion to their `appeal`, so the two sides always balance.
        With no partnership declared, everyone mixes alike.
        """
        own = self._selection(seekers)
        other = own if partners is None else self._selection(partners)
        require(other != own or appeal == 1, "among seekers themselves, rate is the appeal. Drop appeal=.")
        self.partnerships += (Partnership(name, own, other, self._steady(rate), self._steady(appeal)),)

    def mixing(self, dimension: str, matrix: Sequence[Sequence[Rate]]) -> None:
        """Entry i, j is one person's exposure at level i to level j. Where two sides disagree, they meet halfway."""
        levels = self.levels(dimension)
        require(
            bool(levels) and {len(matrix), *map(len, matrix)} == {len(levels)},
            f"give a row and a column for each level of {dimension}: {', '.join(levels)}.",
        )
        for one, row in zip(levels, matrix, strict=True):
            for other, rate in zip(levels, row, strict=True):
                if rate != 0:
                    sought = rate if one == other else rate / 2
                    self.partnership(f"{one} with {other}", {dimension: one}, {dimension: other}, rate=sought)

    def susceptibility(self, times: Rate, **among: Levels) -> None:
        """Multiplies the force of infection. It may use the stratum's own states and `N`."""
        self.susceptibilities += (Factor(self._unscaled(times), self._selection(among)),)

    def starting_odds(self, times: Rate, **among: Levels) -> None:
        """The odds of having HIV at the start, against other strata."""
        self.starting_factors += (Factor(self._steady(times), self._selection(among)),)

    def births(self, target: sp.Symbol, people_a_year: Rate, *, name: str = "") -> None:
        """Added up over women aged 15-49, into the youngest age band. Other entries join the youngest adults."""
        self._flow("entry", None, target, people_a_year, name, BIRTH)

    def walk(self, name: str, *parameters: sp.Symbol, spread: float) -> None:
        """Lets parameters drift together over time; `spread` is the size of a decade's change in their log."""
        require(
            name.isidentifier() and name not in self.roles, f"'{name}' is taken or is no name. Rename it."
        )
        require(spread > 0 and bool(parameters), "give parameters, and a spread above 0.")
        for parameter in map(str, parameters):
            choose("parameter", parameter, self.parameters)
            declared = self.parameters[parameter]
            require(declared.role is None, f"{parameter} already follows the walk '{declared.role}'.")
            require(not declared.share, f"{parameter} is a share, which a walk could take past 1.")
            self.parameters[parameter] = replace(declared, role=name)
        self.own_walks += (OwnWalk(name, spread),)

    def follow_art_counts(self, *demands: sp.Symbol, interruption: sp.Symbol, most: float) -> None:
        """Where a country counts women, men, adults or children on ART, starts are whatever meets the count.

        Each flow onto ART needs the rate `demand / (1 + demand / most)`, with a demand in proportion to one of
        `demands`, which a count scales together. If it falls faster than people leave, it adds to `interruption`.
        """
        require(not self.art_counts, "follow_art_counts() is declared twice. Keep one.")
        require(set(self.levels(SEX)) == set(SEXES), "split the model by sex before follow_art_counts().")
        names = tuple(map(str, demands))
        for name in (*names, str(interruption)):
            choose("parameter", name, self.parameters)
        self.art_counts = (ArtCounts(names, str(interruption), most),)
        groups = {"women": ("female", "15+"), "men": ("male", "15+"), "adults": ("both", "15+")}
        if any(within(band, CHILDREN) for band in self.levels(AGE)):
            groups["children"] = "both", CHILDREN
        for name, (sex, age) in groups.items():
            among = {AGE: age} | ({SEX: sex} if sex in SEXES else {})
            parts = ("women", "men") if name == "adults" else (name,)
            group = CountedOnArt(name, sex, age, self._selection(among), parts)
            self.counted_on_art += (group,)
            self.parameter(group.target, 0, f"On ART: {name}", FromCountry(f"art_count:{group.target}"))
            self.parameter(group.switch, 0, f"Is counted: {name}", FromCountry(f"art_count:{group.switch}"))
            if parts == (name,):
                uptake, surplus = (
                    self.parameter(own, rest, f"{meaning}: {name}", FromCountry(f"art_count:{own}"))
                    for own, rest, meaning in (
                        (uptake_of(name), 1, "Relative demand for ART, to meet the count"),
                        (surplus_of(name), 0, "Interruption added to meet the count"),
                    )
                )
                for demand in demands:
                    self.adjust(demand, times=uptake, **among)
                self.adjust(interruption, to=interruption + surplus, **among)

    @property
    def unsplit(self) -> Model:
        """One stratum, with no adjustment and no births."""
        plain = Model.__new__(Model)
        vars(plain).update({name: part for name, part in vars(self.copy()).items() if name not in RULES})
        plain.flows = [flow for flow in self.flows if flow.route != BIRTH]
        return plain

    @property
    def fingerprint(self) -> str:
        return digest(super().fingerprint, self.parent, *self._rules)

    @property
    def structure(self) -> str:
        return digest(super().structure, *self._rules)

    @property
    def _rules(self) -> list[object]:
        return [own for name in RULES if (own := getattr(self, name)) or name not in LATER_RULES]

    def _check_level(self, dimension: str, level: str) -> None:
        if dimension == SEX:
            choose("sex", level, SEXES)
        elif dimension == AGE:
            inside = any(within(level, band) for band in (CHILDREN, ADULTS, OLDER))
            require(inside, f"'{level}' must be an age band inside 0-14, 15-49 or 50+, like 15-24.")
        else:
            others = {s.dimension for s in self.splits if level in s.levels} - {dimension}
            require(level.isidentifier() and level != "all", f"'{level}' is no name for a level. Rename it.")
            require(not others, f"'{level}' is already a level of {', '.join(others)}. Rename it.")

    def _selection(self, among: Mapping[str, Levels]) -> Selection:
        selection = tuple(
            (dimension, (levels,) if isinstance(levels, str) else tuple(levels))
            for dimension, levels in sorted(among.items())
        )
        for dimension, levels in selection:
            if dimension != AGE:
                choose("dimension", dimension, {split.dimension for split in self.splits})
            for level in levels:
                if not any(selects(((dimension, (level,)),), stratum) for stratum in self.strata):
                    choose(f"level of {dimension}", level, self.levels(dimension))
        require(any(selects(selection, one) for one in self.strata), f"no stratum is {dict(among)}.")
        return selection

    def _unscaled(self, value: Rate) -> sp.Expr:
        expression = self._expression(value)
        scaled = [p.symbol for p in self.parameters.values() if p.role == "transmission"]
        require(not expression.has(*scaled), "give this relative to the transmission rate: leave that out.")
        return expression

    def _steady(self, value: Rate) -> sp.Expr:
        expression = self._unscaled(value)
        require(not expression.has(self.N, *self.symbols()), "this may use parameters, but not states or N.")
        require(not expression.is_negative, f"{value} is below 0. Give a rate or a factor of 0 or more.")
        return expression


def _sexes_and_ages(strata: Iterable[Stratum]) -> list[dict[str, str]]:
    pairs = dict.fromkeys((stratum.get(SEX), age_of(stratum), AGE in stratum) for stratum in strata)
    return [({SEX: sex} if sex else {}) | ({AGE: age} if split else {}) for sex, age, split in pairs]
