"""Finds a sheet's figures. `grid` reads any table; `aidsinfo_bulk` is a fast path for one huge file."""
