"""A model, compiled."""

from collections.abc import Callable

import numpy as np

from hivfit.engine import generate
from hivfit.engine.cache import compiling
from hivfit.engine.native import Slot
from hivfit.engine.object_code import Writers, loaded, object_code
from hivfit.engine.rows import RowLayout, is_vectorised
from hivfit.engine.stratified import machine_code
from hivfit.files import source_digest, write_bytes
from hivfit.models.checks import check_fittable
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.equations import counted
from hivfit.models.outputs import column_count
from hivfit.processor import LANES, processor

_GENERATORS = (
    *("engine/*.py", "engine/stratified/*.py", "constants/treatment_counts.py"),
    *("indicators.py", "models/*.py", "models/strata/*.py"),
)


@cached_by_content
def compile_kernel(model: Model) -> np.ndarray:
    """The model's sizes and the addresses of its functions, as `Slot` orders them."""
    layout, infected = RowLayout(model), set(model.symbols(infected=True)) & set(counted(model))
    kernel = _addresses(model, machine_code.writers if is_vectorised(model) else generate.writers)
    kernel[: Slot.stage + 1] = (
        layout.state_width,
        layout.width,
        len(infected),
        column_count(model),
        is_vectorised(model),
        layout.stage_width,
    )
    return kernel


@cached_by_content
def kernels(model: Model) -> np.ndarray:
    """For a fit: the model's own kernel with every function, then that of one stratum with no adjustment."""
    for_fits = _addresses(model, machine_code.fitting_writers) if is_vectorised(model) else 0
    return np.array([compile_kernel(model) + for_fits, compile_kernel(model.unsplit)])


def _addresses(model: Model, writers: Callable[[Model], Writers]) -> np.ndarray:
    """By slot: 0 unless it is a function that these write."""
    identity = model.structure, writers.__name__, source_digest(*_GENERATORS), *processor(), str(LANES)
    with compiling(model.name, *identity) as folder:
        path = folder / "kernel.o"
        if not path.exists():
            check_fittable(model)
            write_bytes(path, object_code(writers(model)))
        engine = loaded(path.read_bytes())
    return np.array([engine.get_function_address(slot.name) for slot in Slot], dtype=np.int64)
