"""Projections from a fit."""
