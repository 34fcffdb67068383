"""A model's one declaration: states, parameters, flows, observables and levers."""

import copy
import math
import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import wraps
from typing import Self, TypeAlias, TypeVar, get_args

import sympy as sp

from hivfit.errors import unknown
from hivfit.files import digest
from hivfit.indicators import ADULTS, CASCADE, CASE_REPORTS, CHILDREN, INDICATORS, OLDER, OUTPUTS, READABLE
from hivfit.models.mistakes import caller, choose, require
from hivfit.models.paper_parts import Control, Errors, Estimated, OwnLever, Reported, Uniform
from hivfit.models.parts import (
    ROLES,
    Calibration,
    CountryInput,
    Fixed,
    Flow,
    FromCountry,
    FromCounts,
    Illness,
    Lever,
    Parameter,
    Prior,
    Replaced,
    Role,
    StageOfCare,
    State,
)
from hivfit.models.strata.strata_parts import (
    RULES,
    Adjustment,
    ArtCounts,
    CountedOnArt,
    Factor,
    Move,
    OwnOutput,
    OwnWalk,
    Partnership,
    Split,
    Stratum,
    strata_of,
)

Rate: TypeAlias = sp.Expr | float
Derived = TypeVar("Derived")
Declared = TypeVar("Declared", bound="Model")
USUALLY_FITTED_TO = ("prevalence", "art_coverage")
# A stratified model that tallies one of these is fitted to it.
PROGRAMME_COUNTS = ("on_pmtct", "tests", "diagnoses")
DEFAULT_VALUE = "The default value"
_ALWAYS_COUNTED = (
    "population",
    "plhiv",
    "on_art",
    "new_infections",
    "aids_deaths",
    "exposure",
    "women_with_hiv",
)
_RESERVED = {"N", "R0", "time", "z", "z_name", "chain", "draw", "year", "initial_prevalence"}


class Model:
    """A compartmental model, declared once. Time is in years, and `N` is everyone under 50.

    Parameters
    ----------
    name : str
        In lower case, as the config and the results name it.
    title, source, summary : str
        What reports say of it.
    limitation : str, optional
        What keeps it from following some series. A report gives this where the model is far off.
    fractions : bool, default False
        Whether its paper writes the equations in shares of the population.
    fitted_to : iterable of str, default ("prevalence", "art_coverage")
        The indicators that enter the likelihood when a country has them.

    Examples
    --------
    >>> import hivfit
    >>> from hivfit.models import Model
    >>> m = Model("si", "One stage", "A textbook")
    >>> s, i = m.susceptible("S", "Susceptible", 0.99), m.infected("I", "Infected", 0.01)
    >>> beta = m.parameter("beta", 0.3, "Transmission rate", role="transmission")
    >>> m.entry(s, 0.02 * m.N)
    >>> m.infection(s, i, beta * i / m.N)
    >>> m.death(i, 0.08)
    >>> m.exit(0.02)
    >>> round(hivfit.analyse(m).r0, 6)
    3.0
    """

    N = sp.Symbol("N", positive=True)
    # The built-in model whose learnt priors apply to the parameters that the two share.
    parent = ""
    # Every model has strata. With none of these rules, which `StratifiedModel` declares, it has one.
    splits: tuple[Split, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    moves: tuple[Move, ...] = ()
    partnerships: tuple[Partnership, ...] = ()
    susceptibilities: tuple[Factor, ...] = ()
    starting_factors: tuple[Factor, ...] = ()
    own_outputs: tuple[OwnOutput, ...] = ()
    own_walks: tuple[OwnWalk, ...] = ()
    art_counts: tuple[ArtCounts, ...] = ()
    counted_on_art: tuple[CountedOnArt, ...] = ()
    reports_by_population = False
    # What `hivfit fit` and `hivfit control` do with the model as it is written. A fit to a country uses none of it.
    estimates: tuple[Estimated, ...] = ()
    reports: tuple[Reported, ...] = ()
    controls: tuple[Control, ...] = ()
    cost_in_states: sp.Expr | None = None
    first_year: int | None = None

    def __init__(
        self,
        name: str,
        title: str,
        source: str,
        *,
        summary: str = "",
        limitation: str = "",
        fractions: bool = False,
        fitted_to: Iterable[str] = USUALLY_FITTED_TO,
    ) -> None:
        self.where = caller()
        require(bool(re.fullmatch(r"[a-z][a-z0-9_]*", name)), f"'{name}' must be lower case, like my_model.")
        self.name, self.title, self.source, self.summary = name, title, source, summary
        self.limitation, self.fractions = limitation, fractions
        self.fitted_to = tuple(fitted_to)
        for indicator in self.fitted_to:
            choose("indicator", indicator, INDICATORS)
        self.states: dict[str, State] = {}
        self.parameters: dict[str, Parameter] = {}
        self.flows: list[Flow] = []
        self.observed: dict[str, sp.Expr] = {}
        self.levers: dict[str, Lever] = {}
        self.own_levers: dict[str, OwnLever] = {}
        self.illnesses: dict[str, Illness] = {}

    def __getitem__(self, name: str) -> sp.Symbol:
        """A state or a parameter, by its name."""
        declared = self.states | self.parameters
        choose("state or parameter", name, declared)
        return declared[name].symbol

    def susceptible(self, name: str, meaning: str, initial: float, *, age: str = ADULTS) -> sp.Symbol:
        """`initial` is the published form's starting value."""
        choose("age band for susceptibles", age, (ADULTS, CHILDREN))
        return self._state(name, meaning, initial, age, None)

    def infected(
        self,
        name: str,
        meaning: str,
        initial: float = 0,
        *,
        care: StageOfCare = "untreated",
        age: str = ADULTS,
    ) -> sp.Symbol:
        """`care` and `age` decide how the state counts towards each indicator."""
        choose("kind of care", care, get_args(StageOfCare))
        choose("age band", age, (ADULTS, CHILDREN, OLDER))
        return self._state(name, meaning, initial, age, care)

    def parameter(
        self,
        name: str,
        published: float,
        meaning: str,
        calibrated: Calibration | None = None,
        *,
        role: Role | None = None,
        share: bool = False,
    ) -> sp.Symbol:
        """`calibrated` is what a fit to a country does with it; `role` lets it vary over time."""
        calibrated = calibrated or Fixed(published, DEFAULT_VALUE)
        return self._parameter(name, published, meaning, calibrated, role, share, repair=False)

    def repair(self, name: str, meaning: str, calibrated: Calibration, *, share: bool = False) -> sp.Symbol:
        """A term that real data need. It is zero in the published form."""
        return self._parameter(name, 0, meaning, calibrated, None, share, repair=True)

    def entry(self, target: sp.Symbol, people_a_year: Rate, *, name: str = "") -> None:
        """People who join. Here and in every flow, `name` adds the flow to an output of that name."""
        self._flow("entry", None, target, people_a_year, name)

    def infection(
        self, source: sp.Symbol, target: sp.Symbol, force: Rate, *, route: str = "sexual", name: str = ""
    ) -> None:
        """Only these flows are new infections in the next-generation matrix."""
        self._flow("infection", source, target, force, name, route)
        require(
            not self.states[source.name].infected and self.states[target.name].infected,
            "an infection goes from a susceptible state to an infected one. Use flow() for other moves.",
        )

    def flow(self, source: sp.Symbol, target: sp.Symbol, rate: Rate, *, name: str = "") -> None:
        """A move between states, at `rate` a year for each person in `source`."""
        self._flow("transition", source, target, rate, name)
        require(source != target, f"this flow goes from {source} to itself. Name another target.")
        require(
            self.states[source.name].infected or not self.states[target.name].infected,
            f"{source} to {target} is a new infection. Declare it with infection().",
        )

    def death(self, source: sp.Symbol, rate: Rate, *, name: str = "") -> None:
        """Death from HIV."""
        self._flow("death", source, None, rate, name)
        require(self.states[source.name].infected, f"{source} is not infected. Use exit() for other deaths.")

    def exit(self, rate: Rate, sources: Iterable[sp.Symbol] | None = None, *, name: str = "") -> None:
        """Other deaths and ageing out; by default from every state."""
        for source in self.symbols() if sources is None else sources:
            self._flow("exit", source, None, rate, name)

    def count(self, name: str, people: sp.Expr, label: str = "") -> None:
        """An output of your own: the people in a sum of states, at each year's end."""
        self._own_output(name, label, self._expression(people), yearly=False)

    def tally(self, name: str, people_a_year: sp.Expr, label: str = "") -> None:
        """An output of your own: an expression in states and parameters, added up over each year."""
        self._own_output(name, label, self._expression(people_a_year), yearly=True)

    def observe(self, indicator: str, people: sp.Expr) -> None:
        """Say who counts towards a step of the cascade, where `care` does not settle it."""
        choose("cascade indicator", indicator, CASCADE)
        self.observed[indicator] = self._expression(people)

    def lever(
        self, name: str, *scales: sp.Symbol, sets: sp.Symbol | None = None, cost: Rate | None = None
    ) -> None:
        """Say which parameters a scenario's lever multiplies, or which one it sets.

        With a `cost`, it is a lever of your own, under any name. That is money a year, in states and parameters.
        """
        require(bool(scales) != (sets is not None), "give parameters to scale, or sets=, but not both.")
        names = tuple(map(str, scales or [sets]))
        for parameter in names:
            choose("parameter", parameter, self.parameters)
        if cost is None:
            self.levers[name] = Lever(names, sets is not None, caller())
        else:
            self.own_levers[name] = OwnLever(names, sets is not None, self._expression(cost), where=caller())

    def illness(self, stage: Illness, *states: sp.Symbol) -> None:
        """How ill people off ART are, which sets their disability weight. The default is `symptomatic`."""
        choose("stage of illness", stage, get_args(Illness))
        for name in map(str, states):
            choose("infected state", name, list(map(str, self.symbols(infected=True))))
            self.illnesses[name] = stage

    def begins(self, year: int) -> None:
        """The year in which `hivfit fit` starts the model, if that is before its data."""
        self.first_year = year

    def assume(self, quantity: sp.Symbol, value: float) -> None:
        """Change a parameter's stated value, or a state's starting value, as in a copy of another model."""
        name = self._in_published_form(quantity, "state or parameter", self.states)
        top = 1 if name in self.parameters and self.parameters[name].share else math.inf
        require(0 <= value <= top and value < math.inf, f"{name} must be from 0 to {top}, not {value}.")
        if name in self.states:
            self.states[name] = replace(self.states[name], initial=float(value))
        else:
            self.parameters[name] = replace(self.parameters[name], published=float(value))

    def estimate(
        self,
        quantity: sp.Symbol,
        prior: Prior | Uniform,
        *,
        drift: float = 0,
        every: int = 3,
        since: int | None = None,
    ) -> None:
        """Have `hivfit fit` estimate a parameter, or a state's starting value.

        A parameter's log may `drift` by this standard deviation a year, with a knot `every` so many years.
        Before the year `since`, it is zero.
        """
        name = self._in_published_form(quantity, "state or parameter", self.states)
        share = name in self.parameters and self.parameters[name].share
        top = 1 if share else math.inf
        require(isinstance(prior, Prior | Uniform), f"give {name} a Prior or a Uniform.")
        if isinstance(prior, Uniform):
            self._check_bounds(name, prior.lower, prior.upper)
        else:
            require(
                0 < prior.median < top and prior.spread > 0,
                f"{name} needs a median inside (0, {top}), and a spread.",
            )
        require(
            name in self.parameters or not (drift or since),
            f"{name} is a starting value. Drop drift and since.",
        )
        require(
            drift >= 0 and every > 0 and not (drift and share),
            "a drift is above 0, and is for a rate, not a share.",
        )
        others = (one for one in self.estimates if one.name != name)
        self.estimates = (*others, Estimated(name, prior, drift, every, since))

    def reported(
        self,
        output: str | sp.Symbol,
        *columns: str,
        distribution: Errors = "negative_binomial",
        cumulative: bool = False,
        share: Rate = 1,
        complete_from: int | None = None,
        corrected: bool = False,
    ) -> None:
        """Have `hivfit fit` observe a named flow, a state or another output, if the file has it.

        Its column has the output's name, or one of `columns`. Only a `share` of it may be reported, and years before
        `complete_from` are not fitted. Counts that are `corrected` for delay may be fractional.
        """
        choose("distribution", distribution, get_args(Errors))
        own = Reported(
            str(output), columns, distribution, cumulative, self._expression(share), complete_from, corrected
        )
        self.reports = (*(one for one in self.reports if one.output != own.output), own)

    def control(
        self,
        parameter: sp.Symbol,
        lower: float | None = None,
        upper: float | None = None,
        *,
        weight: float = 1,
        cost: Rate | None = None,
    ) -> None:
        """Let `hivfit control` move a parameter between bounds. Its square counts `weight` / 2 in the objective.

        `cost` is its money a year, in states and parameters. By default that is its term in the objective.
        With a `cost`, the workflow's scenarios can set it too, as a lever of the parameter's name.
        """
        name = self._in_published_form(parameter, "parameter", ())
        if lower is None or upper is None:
            return require(False, f"the control {name} has no bounds. Write it like control({name}, 0, 1).")
        self._check_bounds(name, lower, upper)
        require(0 < weight < math.inf, f"the weight of {name} must be above 0, not {weight}.")
        own = Control(name, lower, upper, weight, None if cost is None else self._expression(cost))
        self.controls = (*(one for one in self.controls if one.name != name), own)
        if own.cost is not None:
            self.own_levers[name] = OwnLever((name,), True, own.cost, lower, upper, caller())

    def burden(self, people: sp.Expr) -> None:
        """The objective's cost in states, a year. By default it is everyone with HIV."""
        self.cost_in_states = self._expression(people)

    def _in_published_form(self, symbol: sp.Symbol, kind: str, others: Iterable[str]) -> str:
        choose(
            kind, str(symbol), [*others, *(name for name, one in self.parameters.items() if not one.repair)]
        )
        return str(symbol)

    def _check_bounds(self, name: str, lower: float, upper: float) -> None:
        top = 1 if name in self.parameters and self.parameters[name].share else math.inf
        within = "between 0 and 1" if top == 1 else "finite, and 0 or more"
        require(
            0 <= lower < upper <= top and upper < math.inf,
            f"the bounds of {name} must be in order, {within}.",
        )

    def symbols(self, *, infected: bool | None = None, ages: Iterable[str] | None = None) -> list[sp.Symbol]:
        """The states, in the order declared."""
        return [
            state.symbol
            for state in self.states.values()
            if infected in (None, state.infected) and (ages is None or state.age in ages)
        ]

    @property
    def strata(self) -> list[Stratum]:
        return list(strata_of(self.splits))

    @property
    def compartments(self) -> int:
        return len(self.states) * len(self.strata)

    @property
    def contacts(self) -> tuple[Partnership, ...]:
        """The partnerships declared, or the one in which everyone mixes alike."""
        return self.partnerships or (Partnership("everyone", (), (), sp.S.One, sp.S.One),)

    def levels(self, dimension: str) -> list[str]:
        own = (level for split in self.splits if split.dimension == dimension for level in split.levels)
        return list(dict.fromkeys(own))

    def symbols_in_rules(self) -> set[sp.Symbol]:
        fields = [part for rules in RULES for rule in getattr(self, rules) for part in vars(rule).values()]
        parts = [part for field in fields for part in (field if isinstance(field, tuple) else [field])]
        counts = {self[name] for group in self.counted_on_art for name in (group.target, group.switch)}
        return counts | {x for part in parts if isinstance(part, sp.Expr) for x in part.free_symbols}

    @property
    def unsplit(self) -> "Model":
        """One stratum, with no adjustment and no births."""
        return self

    @property
    def roles(self) -> tuple[str, ...]:
        """The random walks that its parameters can follow."""
        return (*ROLES, *(walk.name for walk in self.own_walks))

    @property
    def transmission_rates(self) -> list[str]:
        """The parameters that a fit scales to give R0."""
        return [name for name, parameter in self.parameters.items() if parameter.role == "transmission"]

    @property
    def driven_rates(self) -> dict[str, FromCounts]:
        """The parameters that follow counts. Each has another, `count_of` it, that holds them."""
        return {n: p.calibrated for n, p in self.parameters.items() if isinstance(p.calibrated, FromCounts)}

    def count_of(self, driven_rate: str) -> sp.Symbol:
        return self[f"{driven_rate}_count"]

    @property
    def fingerprint(self) -> str:
        """Changes whenever anything that a fit depends on does."""
        parts = self.states, self.parameters, self.flows, self.observed, self.fitted_to
        return digest(self.name, *parts, *self._optional_parts)

    @property
    def structure(self) -> str:
        """The same for two declarations with the same equations, whatever their priors, levers and wording."""
        states = [(name, state.age, state.care) for name, state in self.states.items()]
        parameters = [
            (name, p.role, p.share, p.calibrated.value if isinstance(p.calibrated, Replaced) else None)
            for name, p in self.parameters.items()
        ]
        return digest(states, parameters, self.flows, self.observed, *self._optional_parts)

    @property
    def _optional_parts(self) -> list[object]:
        """Empty for most models, whose hashes name their learnt priors."""
        named = [(i, flow.name) for i, flow in enumerate(self.flows) if flow.name]
        return [*self.own_outputs, *named, *self.driven_rates.items()]

    def copy(self) -> Self:
        """The declaration as it stands now. Later changes to either leave the other alone."""
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(part) for name, part in vars(self).items()})
        return twin

    def _new_symbol(self, name: str) -> sp.Symbol:
        require(name.isidentifier() and name.isascii(), f"'{name}' is no name: use letters, digits and _.")
        require(name not in _RESERVED, f"'{name}' is reserved. Choose another name.")
        require(name not in {*self.states, *self.parameters}, f"'{name}' is declared twice. Rename one.")
        return sp.Symbol(name, real=True)

    def _state(
        self, name: str, meaning: str, initial: float, age: str, care: StageOfCare | None
    ) -> sp.Symbol:
        symbol = self._new_symbol(name)
        require(0 <= initial < math.inf, f"{name} must start at 0 or more, not {initial}.")
        self.states[name] = State(symbol, meaning, float(initial), age, care, caller())
        return symbol

    def _parameter(
        self,
        name: str,
        published: float,
        meaning: str,
        calibrated: Calibration,
        role: Role | None,
        share: bool,
        repair: bool,
    ) -> sp.Symbol:
        symbol = self._new_symbol(name)
        top, allowed = (1, "between 0 and 1") if share else (math.inf, "0 or more")
        require(0 <= published <= top, f"{name} must be {allowed}, not {published}.")
        require(
            isinstance(calibrated, Calibration),
            f"give {name} a Prior, Fixed, FromCountry, FromCounts or Replaced.",
        )
        if role is not None:
            choose("role", role, get_args(Role))
        if isinstance(calibrated, Prior):
            require(0 < calibrated.median < top, f"the prior median of {name} must be inside (0, {top}).")
            require(calibrated.spread > 0, f"the prior spread of {name} must be above 0. Or use Fixed.")
        elif isinstance(calibrated, FromCountry):
            choose("country input", calibrated.name.partition(":")[0], get_args(CountryInput))
        elif isinstance(calibrated, FromCounts):
            self._count_input(name, calibrated, role, share)
        else:
            require(0 <= calibrated.value <= top, f"{name} must be {allowed}, not {calibrated.value}.")
        self.parameters[name] = Parameter(
            symbol, float(published), meaning, calibrated, role, share, repair, caller()
        )
        return symbol

    def _count_input(self, name: str, counts: FromCounts, role: Role | None, share: bool) -> None:
        yearly = [key for key, kind in READABLE.items() if kind.yearly and kind.scale == "count"]
        choose("count of people a year", counts.indicator, yearly)
        require(not role and not share, f"{name} follows counts. Drop its role and share.")
        require(0 < counts.most <= 52, f"the most that {name} can be must be above 0, and at most 52 a year.")
        rows = FromCountry(f"count:{counts.indicator}:{counts.sex}:{counts.age}")
        self.repair(f"{name}_count", f"{READABLE[counts.indicator].label}, for each person aged 15-49", rows)

    def _own_output(self, name: str, label: str, people: sp.Expr, *, yearly: bool) -> None:
        """One with an indicator's name gives that indicator."""
        givable = INDICATORS | {count: READABLE[count] for count in (*PROGRAMME_COUNTS, *CASE_REPORTS)}
        indicator = givable.get(name) if name not in _ALWAYS_COUNTED else None
        taken = {*READABLE, *OUTPUTS, *_ALWAYS_COUNTED} - {name if indicator and not indicator.ratio else ""}
        taken |= {other.name for other in self.own_outputs}
        require(name.isidentifier() and name not in taken, f"'{name}' is taken or is no name. Rename it.")
        if indicator and indicator.yearly != yearly:
            require(False, f"{name} is in {indicator.unit}. Use {'count()' if yearly else 'a named flow'}.")
        label = label or (indicator.label if indicator else name.replace("_", " ").capitalize())
        self.own_outputs += (OwnOutput(name, label, people, yearly),)

    def _expression(self, value: Rate) -> sp.Expr:
        require(isinstance(value, sp.Expr | int | float), f"{value!r} is no rate. Use the declared symbols.")
        expression = sp.nsimplify(value, rational=True)
        declared = {self.N, *self.symbols(), *(p.symbol for p in self.parameters.values())}
        for symbol in expression.free_symbols - declared:
            require(False, f"'{symbol}' was not declared on this model. Declare it with parameter().")
        return expression

    def _flow(
        self,
        kind: str,
        source: sp.Symbol | None,
        target: sp.Symbol | None,
        rate: Rate,
        name: str,
        route: str = "",
    ) -> None:
        for end in (source, target):
            if end is not None and end not in self.symbols():
                require(False, unknown("state", str(end), self.states))
        expression = self._expression(rate)
        require(
            kind == "infection" or source is None or not expression.has(source),
            f"a rate is per person in {source}: leave {source} out of it.",
        )
        if name and not any(own.name == name and own.yearly for own in self.own_outputs):
            self._own_output(name, "", sp.S.Zero, yearly=True)
        self.flows.append(Flow(kind, source, target, expression, route, caller(), name))  # type: ignore[arg-type]


def cached_by_content(derive: Callable[[Declared], Derived]) -> Callable[[Declared], Derived]:
    """A model can be changed after its first use, so what is derived from it is kept by what it says."""
    known: dict[Hashable, Derived] = {}
    # Hashing a large model takes far longer than finding that its parts are the very same objects.
    latest: dict[Hashable, tuple[Hashable, Derived]] = {}

    def frozen(part: object) -> Hashable:
        return (
            tuple(part.items()) if isinstance(part, dict) else tuple(part) if isinstance(part, list) else part
        )

    @wraps(derive)
    def cached(model: Declared) -> Derived:
        content, kind = (type(model), *map(frozen, vars(model).values())), (model.name, len(model.parameters))
        if kind in latest and latest[kind][0] == content:
            derived = latest[kind][1]
        elif content in known:
            derived = known[content]
        else:
            derived = known[content] = derive(model.copy())
        latest[kind] = content, derived
        return derived

    return cached
