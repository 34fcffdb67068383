"""The EPP workset: the surveillance data of each subpopulation, in Java's XMLEncoder format."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hivfit.data.spectrum.members import Member
from hivfit.errors import HivfitError

_FIRST_SURVEILLANCE_YEAR = 1985
# Java leaves out a value that equals its default. These are EPP's.
_DEFAULT_SURVEY_YEAR, _DEFAULT_STANDARD_ERROR = 2009, 1.0
# In the order of the flags in `specSubPop`.
_ROLES = ("low_risk", "msm", "msw", "sex_workers", "clients", "pwid", "prisoners", "transgender", "antenatal")
_ALL_CLINICS = "All clinics"


class SiteYear(NamedTuple):
    site: str
    routine: bool
    year: int
    percent: float
    tested: float


class HouseholdSurvey(NamedTuple):
    year: int
    percent: float
    standard_error: float


@dataclass(frozen=True)
class Subpopulation:
    """A region of a generalised epidemic, or a risk group of a concentrated one."""

    name: str
    is_region: bool
    roles: frozenset[str]
    sex: str
    adults: dict[int, float]
    sites: list[SiteYear]
    surveys: list[HouseholdSurvey]
    switched_off: int


def read_workset(member: Member) -> list[Subpopulation]:
    try:
        root = ElementTree.fromstring(member.content)
        workset = next(_objects(root, "Workset"), None)
        if workset is None:
            raise ValueError("it holds no workset")
        shared = {node.get("id", ""): node for node in root.iter() if "id" in node.attrib}
        return [
            _subpopulation(_Bean(node, shared), _Bean(workset, shared))
            for node in _objects(workset, "ProjectionSet")
        ]
    except (ElementTree.ParseError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise HivfitError(
            f"{member.label}: the EPP workset cannot be read ({error}). "
            "Open the projection's incidence fit in Spectrum, and save it again."
        ) from error


def _objects(parent: Element, name: str) -> Iterator[Element]:
    return (node for node in parent.iter("object") if node.get("class", "").endswith(f".sets.{name}"))


@dataclass(frozen=True)
class _Bean:
    """A Java object. `shared` holds the values that are written once and then referred to."""

    node: Element
    shared: dict[str, Element]

    def get(self, name: str, default: Any = None) -> Any:
        holder = self.node.find(f"void[@property='{name}']")
        return default if holder is None or not len(holder) else self._value(holder[0])

    def fields(self) -> dict[str, Any]:
        """Public fields: the object's own, and those of its figures for both sexes and all ages."""
        setters = [
            *self.node.findall("void[@method='getField']"),
            *self.node.findall("void[@property='aggregateData']/void[@method='getField']"),
        ]
        return {setter.findtext("string", ""): self._value(setter[1][-1]) for setter in setters}

    def _value(self, node: Element) -> Any:
        """An array becomes a dict by index, without its zeros."""
        node = self.shared[node.attrib["idref"]] if "idref" in node.attrib else node
        if node.tag == "array":
            return {int(item.attrib["index"]): self._value(item[0]) for item in node}
        if node.tag in ("int", "long", "float", "double"):
            return float(node.text or "")
        if node.tag == "boolean":
            return node.text == "true"
        if node.tag in ("string", "null"):
            return "".join(node.itertext())
        if node.get("class") == "java.util.ArrayList":
            return [_Bean(item[0], self.shared) for item in node]
        if node.get("method") == "valueOf":
            return node.findtext("string")
        raise ValueError(f"a value of the unknown kind {node.get('class', node.tag)}")


def _subpopulation(bean: _Bean, workset: _Bean) -> Subpopulation:
    name, first_year = bean.get("name", "").strip(), workset.get("worksetStartYear")
    if first_year is None:
        raise ValueError("it has no worksetStartYear")
    is_region = workset.get("epidemicType", "GENERALIZED") == "GENERALIZED"
    flags = bean.get("specSubPop", {})
    sites, surveys = list(_site_years(bean)), list(_surveys(bean))
    data: list[tuple[SiteYear | HouseholdSurvey, bool]] = [*sites, *surveys]
    for datum, _ in data:
        if not 0 <= datum.percent <= 100:
            raise ValueError(f"{name} has a prevalence of {datum.percent:g}% in {datum.year}")
    return Subpopulation(
        name=name,
        is_region=is_region,
        roles=frozenset(role for index, role in enumerate(_ROLES) if flags.get(index)),
        sex="both" if is_region else {0: "female", 100: "male"}.get(bean.get("percentageMale", 0), "both"),
        adults={int(first_year) + index: size for index, size in bean.get("pop15to49", {}).items()},
        sites=[site for site, used in sites if used],
        surveys=[survey for survey, used in surveys if used],
        switched_off=sum(not used for _, used in data),
    )


def _site_years(bean: _Bean) -> Iterator[tuple[SiteYear, bool]]:
    """Each with whether EPP was told to use it."""
    names, selected = bean.get("siteNames", {}), bean.get("siteSelected", {})
    uses_routine = bean.get("dataInputMode") == "ANC"
    arrays = {False: ("survData", "survSampleSizes"), True: ("PMTCTData", "PMTCTSiteSampleSizes")}
    for routine, (percent_array, size_array) in arrays.items():
        percents = bean.get(percent_array, {})
        for index, sizes in bean.get(size_array, {}).items():
            used = selected.get(index, False) and (uses_routine or not routine)
            for year in _years(_site_name(names, index), routine, percents.get(index, {}), sizes):
                yield year, used
    census = bean.get("censusPMTCTSurvData", {}), bean.get("censusPMTCTSampleSizes", {})
    for year in _years(_ALL_CLINICS, True, *census):
        yield year, uses_routine


def _site_name(names: dict[int, str], index: int) -> str:
    """EPP appends (%) to names. Two sites may be given the same one."""
    plain = {at: " ".join(re.sub(r"\(%\)", "", name).split()) for at, name in names.items()}
    name = plain.get(index, "")
    return name if name and list(plain.values()).count(name) == 1 else f"{name} site {index + 1}".strip()


def _years(
    site: str, routine: bool, percents: dict[int, float], sizes: dict[int, float]
) -> Iterator[SiteYear]:
    """A year without data is marked -1, and one that is left out found nobody with HIV."""
    for index, tested in sizes.items():
        if tested > 0 and (percent := percents.get(index, 0.0)) != -1:
            yield SiteYear(site, routine, _FIRST_SURVEILLANCE_YEAR + index, percent, tested)


def _surveys(bean: _Bean) -> Iterator[tuple[HouseholdSurvey, bool]]:
    for entry in bean.get("surveyData", []):
        fields = entry.fields()
        year, percent = int(fields.get("year", _DEFAULT_SURVEY_YEAR)), fields.get("surveyHIV", 0)
        error = fields.get("surveyStandardError", _DEFAULT_STANDARD_ERROR)
        used = all(
            value for name, value in fields.items() if re.fullmatch(r"(survey)?(is)?used", name.lower())
        )
        if percent > 0:
            yield _checked(HouseholdSurvey(year, percent, error)), used
    if bean.get("surveyData"):
        return
    years, errors, in_use = (
        bean.get(name, {}) for name in ("surveyYears", "surveyStandardError", "surveyIsUsed")
    )
    for index, percent in bean.get("surveyHIV", {}).items():
        if percent > 0:
            survey = HouseholdSurvey(int(years[index]), percent, errors.get(index, 0))
            yield _checked(survey), in_use.get(index, False)


def _checked(survey: HouseholdSurvey) -> HouseholdSurvey:
    """A standard error that was left at zero says nothing, and is taken as EPP's default."""
    known = 0 < survey.standard_error < math.inf
    return survey if known else survey._replace(standard_error=_DEFAULT_STANDARD_ERROR)
