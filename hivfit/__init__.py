"""Fit compartmental HIV models to the data of a country."""

__version__ = "0.1.0"
