"""Lets either major version of ArviZ take a fit's DataTree as it is."""

import importlib
from collections.abc import Callable, Mapping
from functools import cache, wraps
from importlib.metadata import version
from typing import Any

import xarray as xr

from hivfit.errors import HivfitError

# The group with a log density for each value. `log_likelihood` has one for each whole series, as it always had.
POINTWISE = "log_likelihood_by_year"
_GROUPS_OF_DRAWS = ("posterior", "prior")
# The modules of ArviZ 0.23 that hold its converter by name.
_CONVERTING = ("", ".data", ".data.converters", ".data.io_netcdf", ".data.io_zarr", ".stats.stats")


def with_z_as_coordinate(idata: xr.DataTree) -> xr.DataTree:
    """ArviZ shows every data variable, and z's dozens of entries would bury the parameters."""
    for group in _GROUPS_OF_DRAWS:
        if group in idata.children:
            idata[group] = idata[group].to_dataset().set_coords("z")
    return idata


def prepare_arviz(idata: xr.DataTree) -> None:
    _compare_by_year()
    if version("arviz").startswith("0."):
        _accept_data_trees()
    elif "posterior" in idata.children:
        _make_room_for_pairs(len(idata["posterior"].data_vars))


def _pointwise(data: Any) -> Any:
    """Our fits with their densities by year as `log_likelihood`. Anything else is left as it is."""
    if isinstance(data, Mapping) and not hasattr(data, "posterior"):
        return {name: _pointwise(one) for name, one in data.items()}
    is_ours = hasattr(data, "log_likelihood") and "z_name" in getattr(
        getattr(data, "posterior", None), "dims", ()
    )
    if not is_ours or len(data.log_likelihood.dims) > 2:
        return data
    if not hasattr(data, POINTWISE):
        raise HivfitError(
            "An earlier hivfit stored this fit, with one log density for each whole series. ArviZ would take that "
            "for one observation, and be sure of its answer. Fit it again."
        )
    tree = data.copy() if isinstance(data, xr.DataTree) else data.to_datatree()
    tree["log_likelihood"] = tree[POINTWISE].to_dataset()
    return tree


@cache
def _compare_by_year() -> None:
    """With one point for a whole series, a comparison would have no standard error."""
    import arviz

    def by_year(criterion: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(criterion)
        def wrapped(*arguments: Any, **options: Any) -> Any:
            fits = {key: _pointwise(options[key]) for key in ("data", "compare_dict") if key in options}
            return criterion(*map(_pointwise, arguments), **options | fits)

        return wrapped

    for name in (name for name in ("compare", "loo", "waic") if hasattr(arviz, name)):
        setattr(arviz, name, by_year(getattr(arviz, name)))


@cache
def _accept_data_trees() -> None:
    """ArviZ 0.23, the last of its line, has a converter for a DataTree but does not call it.

    Only input that it would refuse is treated differently. A tree that posed as an `InferenceData` would
    not do: its groups would have to be Datasets for ArviZ, and trees for everyone else.
    """
    import arviz

    convert = arviz.convert_to_inference_data

    @wraps(convert)
    def convert_trees_too(obj: Any, **options: Any) -> Any:
        if isinstance(obj, xr.DataTree):
            obj = arviz.InferenceData.from_datatree(obj) if obj.children else obj.to_dataset()
        return convert(obj, **options)

    for module in _CONVERTING:
        vars(importlib.import_module(f"arviz{module}"))["convert_to_inference_data"] = convert_trees_too


def _make_room_for_pairs(variables: int) -> None:
    """ArviZ 1 refuses a plot with more panels than its limit, which as shipped allows six variables' pairs."""
    from arviz_base import rcParams

    limit = rcParams["plot.max_subplots"]
    if limit is not None:
        rcParams["plot.max_subplots"] = max(limit, variables**2)
