"""The processor that code is compiled for, and the width of its vectors."""

from functools import cache

from llvmlite import binding


@cache
def processor() -> tuple[str, str]:
    """Its name and its features, in LLVM's words."""
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:
        return binding.get_host_cpu_name(), ""


# Strata and populations are worked on this many at a time. A vector wider than a register is slow to shuffle.
LANES = 8 if "+avx512f" in processor()[1].split(",") else 4


def padded(count: int) -> int:
    """The length of an array that holds so many."""
    return LANES * -(-count // LANES)
