"""The compiled routines that all models share. Import them from here, where their cache is guarded."""

from hivfit.engine.cache import compiling
from hivfit.files import source_digest
from hivfit.processor import LANES

# Numba builds a module's constants into its machine code, and files that code under the module's own path.
IDENTITY = (
    __file__,
    str(LANES),
    source_digest(*(f"engine/{name}.py" for name in ("batches", "integration", "native", "radius"))),
)

with compiling("driver", *IDENTITY):
    from hivfit.engine.batches import advanced, mapped, radii, radius_gradients, solve
    from hivfit.engine.integration import integrate, integrate_back, observe_back

__all__ = [
    "advanced",
    "integrate",
    "integrate_back",
    "mapped",
    "observe_back",
    "radii",
    "radius_gradients",
    "solve",
]
