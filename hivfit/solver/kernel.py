"""A model, compiled."""

import sys
from types import ModuleType

import numpy as np

from hivfit.files import digest, source_digest, write_text
from hivfit.indicators import ADULTS, CHILDREN, OUTPUTS
from hivfit.models.checks import check_fittable
from hivfit.models.declaration import Model, cached_by_content
from hivfit.models.observables import TALLIES
from hivfit.solver.cache import compiling
from hivfit.solver.generate import generate
from hivfit.solver.native import Slot


@cached_by_content
def compile_kernel(model: Model) -> np.ndarray:
    """The model's sizes and the addresses of its functions, as `Slot` orders them."""
    identity = digest(model.structure, source_digest("models/*.py"))
    name = f"hivfit_kernel_{identity}"
    with compiling(model.name, identity) as folder:
        path = folder / f"{name}.py"
        if not path.exists():
            check_fittable(model)
            write_text(path, generate(model))
        if name not in sys.modules:
            # Numba finds a cached function's globals through sys.modules, which also keeps the code alive.
            sys.modules[name] = ModuleType(name)
            try:
                exec(compile(path.read_text(), path, "exec"), vars(sys.modules[name]))
            except BaseException:
                del sys.modules[name]
                raise
    infected = model.symbols(infected=True, ages=(ADULTS, CHILDREN))
    sizes = [len(model.states), len(model.states) + len(TALLIES), len(infected), len(OUTPUTS)]
    functions = [getattr(sys.modules[name], slot.name) for slot in list(Slot)[len(sizes) :]]
    return np.array(sizes + [function.address for function in functions], dtype=np.int64)
