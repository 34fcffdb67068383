"""The live page of `hivfit app`: a thin layer over the `Forecaster` and the workflow."""
