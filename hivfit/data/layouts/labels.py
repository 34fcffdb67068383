"""The columns that say whose figures a row holds, in any layout."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hivfit.data import areas
from hivfit.data.cells import as_text, parse_year
from hivfit.data.harvest import Harvest
from hivfit.data.titles import age_band, words

_ROLES = {
    "year": r"(survey |calendar |data )?(years?|yr|date|time|period|time period|ann?ee|an[no]o?|año|jahr)( of survey)?",
    "code": r"(country |area |location )?(code|iso( ?[23])?( code)?|iso alpha [23]( code)?)|iso 3 c|area id",
    "name": r"(country|countries|entity|area|location|nation|pays|pa[ií]s|economy)( name|"
    r" region| or area| territory)?|name"
    r"|geo\w* area\w*|region subregion country or area",
    "region": r"(region|province|state|county|district|zone|subnational|admin 1)( name)?",
    "indicator": r"(indicator|series|measure|variable|metric)( name)?",
    "indicator_code": r"(indicator|series) code",
    "age": r"ages?( group| band| range| grp| name)?",
    "sex": r"sex|gender|sex name",
    "unit": r"units?",
    "statistic": r"statistic|stat|bound|subgroup|quantile",
    "kind": r"kind|(data )?type",
    "source": r"(data )?source",
    "survey": r"survey ?(id|name|type)?",
}
_WHOLE = r"|all|total|both( sexes)?|btsx|national|persons?|overall|all regions|male and female|t"
_WORLD_REGION = (
    r"africa|asia|europe|america|pacific|caribbean|oceania|middle east|eastern "
    r"mediterranean|^(afr|amr|emr|eur|sear|wpr)o?$|^(ssa|esa|wca|mena|lac)$"
)


def role_of(title: str) -> str:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words(title))), "")


def label_columns(header: Sequence[str], sample: Sequence[Sequence[str]]) -> dict[str, int]:
    """By title; for an untitled column, by what it holds."""
    roles: dict[str, int] = {}
    for column, title in enumerate(header):
        roles.setdefault(role_of(title), column)
    roles.pop("", None)
    for column in (column for column, title in enumerate(header) if not title):
        cells = [row[column] for row in sample if column < len(row) and row[column]]
        if not cells:
            continue
        if sum(parse_year(cell) is not None for cell in cells) > 0.7 * len(cells):
            roles.setdefault("year", column)
        elif all(re.fullmatch(r"[A-Z\d_]*[A-Z][A-Z\d_]+", cell) for cell in cells[:10]):
            roles.setdefault("code", column)
        elif any(map(areas.country_code, cells)) or "code" in roles:
            roles.setdefault("name", column)
        elif any(cell[0].isalpha() for cell in cells):
            roles.setdefault("indicator", column)
    return roles


@dataclass
class Labels:
    """Reads those columns, row by row. An empty area repeats the one above, as merged cells leave it."""

    harvest: Harvest
    roles: dict[str, int]
    _above: tuple[str, str] = ("", "")

    def cell(self, row: Sequence[str], role: str) -> str:
        return row[self.roles[role]].strip() if role in self.roles else ""

    def area(self, row: Sequence[str]) -> str:
        named = self.cell(row, "name"), self.cell(row, "code")
        if any(named):
            self._above = named
        elif any(self._above):
            self.harvest.note("rows with no country were given the one above them.")
        country, region = areas.area(*self._above), self.cell(row, "region")
        if (
            region
            and not re.fullmatch(_WHOLE, words(region))
            and not (country and re.search(_WORLD_REGION, words(region)))
        ):
            return (
                country
                if country and areas.area(region) == country == region
                else areas.part_of(country, region)
            )
        return country or self.harvest.default_area

    def titles(self, row: Sequence[str]) -> tuple[str, ...]:
        """What the row says of its own figures."""
        indicator = self.cell(row, "indicator") or self.cell(row, "indicator_code")
        return (
            indicator,
            *(self.cell(row, role) for role in ("unit", "statistic", "sex", "age", "kind", "source")),
        )


def described(titles: Sequence[str]) -> tuple[list[str], str, str, str]:
    """From `Labels.titles`: the texts that name the figures, then their age band, kind and source."""
    indicator, unit, statistic, sex, age, kind, source = titles
    if not re.fullmatch(_WHOLE, words(sex)):
        statistic = f"{statistic} {'female' if words(sex)[0] in 'fw' else 'male'}"
    band = age_band(age) or age
    known = "survey" if re.search(r"survey|dhs|phia|\bais\b", words(kind)) else "estimate" if kind else ""
    return [f"{indicator} {unit}".strip(), statistic.strip()], band, known, as_text(source)
