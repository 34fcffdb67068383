"""A stratified model's functions. They do what those of `generate.py` do."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from hivfit.engine.emitter import INDEX, REAL, VECTOR, Array, Emitter, Value
from hivfit.engine.object_code import Writers
from hivfit.engine.rows import RowLayout
from hivfit.engine.runge_kutta import REACHES, WEIGHTS
from hivfit.engine.stratified import yearly_maps
from hivfit.engine.stratified.array_program import KEPT, ArrayProgram
from hivfit.engine.stratified.art_starts import meeting_art_counts
from hivfit.engine.stratified.dynamics import Dynamics
from hivfit.engine.stratified.linearisation import linearised
from hivfit.models.declaration import Model

Read = Callable[[str], Value]
# So large that a flow onto ART is at its fastest, as a count may make it.
_ANY_DEMAND = 1e6
_COUNTED, _UNCOUNTED = "advance_counted", "advance_uncounted"


class _Year:
    """RK4. The program reads a stage's state from `x` and writes its slopes to `y`, so those are pointed elsewhere."""

    def __init__(self, code: Emitter, model: Model, slopes: ArrayProgram, *, gradient: bool) -> None:
        self.code, self.slopes, self.given = code, slopes, dict(code.memories)
        layout = RowLayout(model)
        self.states, self.width, self._stage_width = layout.state_width, layout.width, layout.stage_width
        for memory in ("end", "slope", *(("start", "stage") if gradient else ())):
            code.reserve(memory, self.width)
        slopes.begin(code, gradient=gradient)
        span = REAL(1) if gradient else code.load(Array("p_bar", 0, 1))
        self._step = code.divide(span, code.builder.sitofp(code.steps, REAL))
        code.memories |= {f"given_{name}": pointer for name, pointer in self.given.items()}

    def _in_years(self, shares: Sequence[float], stage: Value) -> Value:
        code = self.code
        return code.in_every_lane(code.multiply(self._step, code.entry(code.table(shares, REAL), stage)))

    def _on_tape(self, tape: str, place: Value) -> Value:
        return self.code.builder.gep(self.given[tape], [self.code.scaled(place, self._stage_width)])

    def _enter(self, stage: Value) -> None:
        self.code.memories |= {"x": stage, KEPT: self.code.builder.gep(stage, [INDEX(self.states)])}

    def _update(self, first: int, last: int, changes: Callable[[Read], dict[str, Value]]) -> None:
        """Over a stretch of the state and its tallies: from a vector of each memory, to some memories' new vectors."""
        code = self.code

        def each(at: Value, _kind: Any) -> None:
            for memory, value in changes(lambda name: code.load(Array(name, first, 0), at, VECTOR)).items():
                code.store(value, Array(memory, first, 0), at)

        code.briskly_along(last - first, each)

    def forward(self) -> None:
        """As `Year.forward`. Each stage is written straight to its place on the tape, and read there."""
        code, builder, n, width = self.code, self.code.builder, self.states, self.width
        is_taped = builder.fcmp_ordered("!=", code.load(Array("p_bar", 1, 1)), REAL(0))
        code.memories["y"] = code.memories["slope"]
        code.clear(Array("end", 0, width))
        self._update(0, n, lambda read: dict.fromkeys(("end", "given_x_bar"), read("given_x")))

        def place(step: Value, index: Value) -> Value:
            reused = code.entry(code.table((0, 1, 1, 1, 0), INDEX), index)
            return self._on_tape(
                "x_bar", builder.select(is_taped, builder.add(code.scaled(step, 4), index), reused)
            )

        def stage(step: Value, index: Value) -> None:
            self._enter(place(step, index))
            self.slopes.forward(code)
            # The stage after a step's last is its end.
            weight, reach = (self._in_years(own, index) for own in (WEIGHTS, (*REACHES[:-1], WEIGHTS[-1])))
            is_last = builder.icmp_signed("==", index, INDEX(3))
            code.memories["start"] = builder.select(is_last, code.memories["end"], place(step, INDEX(0)))
            code.memories["stage"] = place(step, builder.add(index, INDEX(1)))

            def add_up(read: Read) -> dict[str, Value]:
                return {"end": code.add(read("end"), code.multiply(weight, read("slope")))}

            def advance(read: Read) -> dict[str, Value]:
                return add_up(read) | {"stage": code.add(read("start"), code.multiply(reach, read("slope")))}

            self._update(0, n, advance)
            self._update(n, width, add_up)

        code.loop(INDEX(0), code.steps, lambda step: code.loop(INDEX(0), INDEX(4), partial(stage, step)))
        code.copy(Array("end", 0, width), Array("given_y", 0, width))

    def reverse(self) -> None:
        """Carries the seeds `y` back over the year taped in `x`, adding to `x_bar` and `p_bar`."""
        code, builder, n, width = self.code, self.code.builder, self.states, self.width
        code.memories |= {"x_bar": code.memories["stage"], "y_bar": code.memories["slope"]}
        code.copy(Array("given_y", 0, width), Array("end", 0, width))
        zero = code.number(0, VECTOR)

        def stage(step: Value, index: Value) -> None:
            index = builder.sub(INDEX(3), index)
            weight, reach = (self._in_years(own, index) for own in (WEIGHTS, REACHES))
            self._enter(self._on_tape("x", builder.add(code.scaled(step, 4), index)))

            def seed(read: Read) -> dict[str, Value]:
                later = read("stage")
                slope = code.add(code.multiply(weight, read("end")), code.multiply(reach, later))
                return {"start": code.add(read("start"), later), "slope": slope, "stage": zero}

            self._update(0, n, seed)
            self._update(n, width, lambda read: {"slope": code.multiply(weight, read("end"))})
            self.slopes.reverse(code, taped=True)

        def step(index: Value) -> None:
            latest = builder.sub(builder.sub(code.steps, INDEX(1)), index)
            self._update(0, n, lambda read: {"start": read("end"), "stage": zero})
            code.loop(INDEX(0), INDEX(4), partial(stage, latest))
            self._update(0, n, lambda read: {"end": code.add(read("start"), read("stage"))})

        code.loop(INDEX(0), code.steps, step)
        self.slopes.end_reverse(code)
        self._update(0, n, lambda read: {"given_x_bar": code.add(read("given_x_bar"), read("end"))})


def _advance(code: Emitter, model: Model, slopes: ArrayProgram, gradient: bool) -> None:
    year = _Year(code, model, slopes, gradient=gradient)
    (year.reverse if gradient else year.forward)()


def slopes_of(model: Model, *, normalised: bool, counted: bool = False) -> ArrayProgram:
    dynamics = Dynamics(model, dict.fromkeys(model.driven_rates, 0))
    if counted:
        dynamics.flows = meeting_art_counts(dynamics)
    return dynamics.slopes(normalised=normalised)


def _counted_or_not(code: Emitter, model: Model, suffix: str) -> None:
    """Meeting the numbers on ART is slow, so a year that has none takes the function that leaves it out."""
    builder, names = code.builder, list(model.parameters)
    switches = code.add(*(code.load(Array("p", names.index(one.switch), 1)) for one in model.counted_on_art))
    functions = (code.module.globals[name + suffix] for name in (_COUNTED, _UNCOUNTED))
    builder.call(
        builder.select(builder.fcmp_ordered(">", switches, REAL(0)), *functions), builder.function.args
    )


def _map(code: Emitter, program: ArrayProgram) -> None:
    program.begin(code, gradient=False)
    program.forward(code)


def _map_back(code: Emitter, program: ArrayProgram) -> None:
    code.memories["y_bar"] = code.memories["y"]
    program.begin(code, gradient=True)
    program.reverse(code, taped=False)
    program.end_reverse(code)


def _at_most(model: Model) -> dict[str, float]:
    demands = {name: _ANY_DEMAND for counts in model.art_counts for name in counts.demands}
    return demands | {name: counts.most for name, counts in model.driven_rates.items()}


def _fastest_rate(code: Emitter, model: Model) -> None:
    dynamics, code.memories["fastest"] = Dynamics(model, _at_most(model)), code.memories["y"]
    code.reserve("y", dynamics.width)
    _map(code, dynamics.fastest_rates())

    def faster(k: Value, most: Value) -> list[Value]:
        return [code.larger(code.load(dynamics.row("y", 0), k), most)]

    code.store(code.loop(INDEX(0), INDEX(len(model.strata)), faster, [REAL(0)])[0], Array("fastest", 0, 1))


def writers(model: Model) -> Writers:
    """Those that every use of a model needs."""
    slopes, observe = slopes_of(model, normalised=False), yearly_maps.observe(model)
    return {
        "advance": partial(_advance, model=model, slopes=slopes, gradient=False),
        "advance_back": partial(_advance, model=model, slopes=slopes, gradient=True),
        "fastest_rate": partial(_fastest_rate, model=model),
        "matrices": partial(_map, program=linearised(model).program),
        "sources": partial(_map, program=yearly_maps.sources(model)),
        "observe": partial(_map, program=observe),
        "observe_back": partial(_map_back, program=observe),
    }


def fitting_writers(model: Model) -> Writers:
    """Those that only the years with data need. The larger model that scenarios run on does without them."""
    spread, slopes = yearly_maps.spread(model), {"advance_normalised": slopes_of(model, normalised=True)}
    found = {"spread": partial(_map, program=spread), "spread_back": partial(_map_back, program=spread)}
    if model.art_counts:
        slopes = {
            _UNCOUNTED: slopes["advance_normalised"],
            _COUNTED: slopes_of(model, normalised=True, counted=True),
        }
    for suffix, gradient in (("", False), ("_back", True)):
        for name, program in slopes.items():
            found[name + suffix] = partial(_advance, model=model, slopes=program, gradient=gradient)
        if model.art_counts:
            found["advance_normalised" + suffix] = partial(_counted_or_not, model=model, suffix=suffix)
    return found
