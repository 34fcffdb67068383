"""What differs between PyMC 5 (Python 3.11) and PyMC 6 (Python 3.12 and later)."""

import inspect
from typing import Any

import nutpie
from pytensor.graph.op import Op

if "adaptation" in inspect.signature(nutpie.sample).parameters:
    LOW_RANK: dict[str, Any] = {"adaptation": "low_rank"}
else:
    LOW_RANK = {"low_rank_modified_mass_matrix": True}
# Directions that are so many times too wide or too narrow, in variance, are corrected.
LOW_RANK["mass_matrix_eigval_cutoff"] = 3.0

GRADIENT_METHOD = "pullback" if hasattr(Op, "pullback") else "L_op"
