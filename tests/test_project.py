import tomllib

import model_docs
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from running import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_pins_satisfy_the_declared_dependencies_on_each_python():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
    declared = [
        Requirement(line) for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ]
    for python in ("3.11", "3.12", "3.13"):
        where = {"python_version": python, "python_full_version": f"{python}.0"}
        applying = [
            [r for r in group if not r.marker or r.marker.evaluate(where)] for group in (pins, declared)
        ]
        pinned = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in applying[0]}
        for wanted in applying[1]:
            assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


def test_conda_installs_what_make_installs():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    (install,) = [
        line for line in (ROOT / "Makefile").read_text().splitlines() if "--compile-bytecode" in line
    ]
    assert install.endswith(" ".join(pip["pip"]))
    assert python.startswith(f"python{PROJECT['requires-python']}")


def test_the_models_page_matches_the_declarations():
    assert model_docs.PAGE.read_text() == model_docs.page(), "run: python -m tests.model_docs"
