"""Spectrum projection files (.PJNZ), as the tidy table."""

from hivfit.data.spectrum.pjnz import read_spectrum

__all__ = ["read_spectrum"]
