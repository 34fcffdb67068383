"""The NetCDF file of a fit that the workflow has just made, written and read straight through HDF5.

xarray's way is slow for a tree of hundreds of small arrays. It reads these files like any other.
Only what such a tree has is handled: one level of groups, and a coordinate for every dimension.
"""

import io
from collections.abc import Container
from pathlib import Path

import h5py
import numpy as np
import xarray as xr


def as_netcdf(tree: xr.DataTree) -> bytes:
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", track_order=True) as file:
        file.attrs.update(tree.attrs)
        for name, node in tree.children.items():
            _write_group(file.create_group(name, track_order=True), node.to_dataset())
    return buffer.getvalue()


def _write_group(group: h5py.Group, dataset: xr.Dataset) -> None:
    stored = {name: _write_array(group, str(name), own.to_numpy()) for name, own in dataset.variables.items()}
    for dimension in dataset.dims:
        stored[dimension].make_scale(dimension)
    for name in (name for name in stored if name not in dataset.dims):
        for axis, dimension in zip(stored[name].dims, dataset.variables[name].dims, strict=True):
            axis.attach_scale(stored[dimension])
    if others := [str(name) for name in dataset.coords if name not in dataset.dims]:
        group.attrs["coordinates"] = " ".join(others)


def _write_array(group: h5py.Group, name: str, values: np.ndarray) -> h5py.Dataset:
    if values.dtype.kind in "OU":
        return group.create_dataset(name, data=values.astype(object), dtype=h5py.string_dtype())
    if values.dtype != bool:
        return group.create_dataset(name, data=values)
    # NetCDF has no booleans. This is xarray's mark for them.
    stored = group.create_dataset(name, data=values.astype(np.int8))
    stored.attrs["dtype"] = "bool"
    return stored


def read_netcdf(path: str | Path, groups: Container[str] | None = None) -> xr.DataTree:
    """All the groups that `as_netcdf` wrote, or those among `groups`."""
    with h5py.File(path) as file:
        found = {name: _read_group(file[name]) for name in file if groups is None or name in groups}
        attributes = {name: value for name, value in file.attrs.items() if not name.startswith("_")}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **found})


def _read_group(group: h5py.Group) -> xr.Dataset:
    stored = dict(group.items())
    # Asking HDF5 for a dimension's name would search the whole file.
    scales = {own.id: name for name, own in stored.items() if own.is_scale}
    variables = {
        name: ([name] if own.id in scales else [scales[axis[0].id] for axis in own.dims], _read_array(own))
        for name, own in stored.items()
    }
    return xr.Dataset(variables).set_coords(group.attrs.get("coordinates", "").split())


def _read_array(stored: h5py.Dataset) -> np.ndarray:
    if stored.dtype.kind == "O":
        return stored.asstr()[...].astype(str)
    return stored[...].astype(bool) if stored.dtype == np.int8 and "dtype" in stored.attrs else stored[...]
