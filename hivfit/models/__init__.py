"""The language in which a model is declared, and the models that come with hivfit."""

from hivfit.models.declaration import Model
from hivfit.models.parts import Fixed, FromCountry, Prior, Replaced
from hivfit.models.registry import load_model

__all__ = ["Fixed", "FromCountry", "Model", "Prior", "Replaced", "load_model"]
