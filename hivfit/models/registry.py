"""Finds a model by its name, or by the path of a user's file."""

import importlib
import runpy
import traceback
from functools import cache
from pathlib import Path

from hivfit.errors import HivfitError, unknown
from hivfit.models.checks import check_declaration
from hivfit.models.declaration import Model
from hivfit.models.strata.stratification import StratifiedModel

PUBLISHED = ("staged_screening", "drug_resistance", "viral_load", "age_immigration", "treatment_condom")
UNSTRATIFIED = (*PUBLISHED, "cascade")
STRATIFIED = ("structured",)
BUILT_IN = (*UNSTRATIFIED, *STRATIFIED)
# It is fitted as written, to every country that is known through its case reports.
CASE_REPORTS = "case_reports"
# The modules that declare how a built-in model is fitted to such a country.
_COUNTED_FORMS = {"cascade": "counted_cascade", CASE_REPORTS: CASE_REPORTS}
_TAKEN = (*BUILT_IN, "ensemble", "persistence", "log_trend", "figures", "tables")


def load_model(name: str | Path) -> Model:
    """Find a model.

    Parameters
    ----------
    name : str or Path
        A built-in model's name, or the path of a `.py` file that declares one. `NAME` also finds `models/NAME.py`.

    Returns
    -------
    Model
        A copy, which you may change.

    Examples
    --------
    >>> from hivfit.models import load_model
    >>> list(load_model("viral_load").states)
    ['s', 'i', 'a', 'd', 'u']
    """
    if str(name) in BUILT_IN:
        return importlib.import_module(f"hivfit.models.library.{name}").model.copy()
    path = Path(name)
    if path.suffix != ".py":
        nearby = [file for folder in (".", "models") if (file := Path(folder, f"{name}.py")).is_file()]
        if not nearby and name == CASE_REPORTS:
            return counted_form(CASE_REPORTS)
        if not nearby:
            raise HivfitError(f"{unknown('model', str(name), BUILT_IN)} Or give the path of a .py file.")
        path = nearby[0]
    if not path.is_file():
        raise HivfitError(f"{path}: no such model file. Give its path from the working folder.")
    return _run_declaration(path, path.read_bytes()).copy()


def counted_form(name: str) -> Model:
    """The model that is fitted to case reports. For a model of your own, that is the one in its file."""
    if name in _COUNTED_FORMS:
        return importlib.import_module(f"hivfit.models.library.{_COUNTED_FORMS[name]}").model.copy()
    return load_model(name)


def stratified(model: str | Path | Model, name: str, title: str = "") -> StratifiedModel:
    """Copy a model, to be split by sex, age or risk.

    Parameters
    ----------
    model : str, Path or Model
        The model of one stratum. A built-in one lends the copy its learnt priors.
    name : str
        The copy's name.
    title : str, optional
        The copy's title in reports.

    Returns
    -------
    StratifiedModel
        With one stratum, until you call its `stratify`.

    Examples
    --------
    >>> from hivfit.models import stratified
    >>> m = stratified("cascade", "by_sex")
    >>> m.stratify("sex", ["female", "male"])
    >>> m.strata
    [{'sex': 'female'}, {'sex': 'male'}]
    """
    original = model if isinstance(model, Model) else load_model(model)
    split = StratifiedModel(name, title or f"{original.title}, by stratum", original.source)
    vars(split).update(
        vars(original.copy()) | {part: vars(split)[part] for part in ("name", "title", "where")}
    )
    if original.name in UNSTRATIFIED:
        split.parent = original.name
    return split


@cache
def _run_declaration(path: Path, _content: bytes) -> Model:
    try:
        declared = runpy.run_path(str(path))
    except HivfitError:
        raise
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        line = frames[-1].lineno if frames else getattr(error, "lineno", 1)
        raise HivfitError(f"{path}, line {line}: {type(error).__name__}: {error}") from error
    models = {value for value in declared.values() if isinstance(value, Model)}
    if len(models) != 1:
        raise HivfitError(f"{path}: declares {len(models)} models. It needs one: model = Model(...).")
    model = models.pop()
    if model.name in _TAKEN:
        raise HivfitError(f"{model.where}: the name '{model.name}' is taken. Choose another.")
    check_declaration(model)
    return model
