"""Puts each column of estimates together with its bounds."""

import re
from dataclasses import dataclass, field

from hivfit.data import areas
from hivfit.data.cells import words
from hivfit.data.harvest import Harvest
from hivfit.data.layouts.header import Header
from hivfit.data.titles import Title, read_title
from hivfit.indicators import BEHAVIOUR, READABLE

_FACETS = ("topic", "age", "sex", "group")
# Of several columns that could be the estimate, the best first.
_CENTRES = (r"\b(estimate|estimation|est|value|val|best|mid|central)\b", r"\bmedian\b", r"\bmean\b")


@dataclass
class FigureColumn:
    """`area` is set where the column's title is a country. `parts` maps estimate, lower and so on to columns."""

    column: int
    titles: list[Title]
    year: int | None
    area: str = ""
    told: bool = False
    bracketed: bool = False
    parts: dict[str, int] = field(default_factory=dict)

    def facet(self, name: str) -> str:
        return next((value for title in self.titles if (value := getattr(title, name))), "")

    @property
    def text(self) -> str:
        return " ".join(title.text for title in reversed(self.titles))

    @property
    def is_strange(self) -> bool:
        return not self.facet("topic") and any(title.unknown for title in self.titles)

    @property
    def rank(self) -> tuple[bool, ...]:
        spaced = words(self.text)
        is_plain = self.told, not self.is_strange, bool(self.facet("topic")), self.bracketed
        return (*is_plain, *(bool(re.search(centre, spaced)) for centre in _CENTRES))


def figure_columns(harvest: Harvest, header: Header) -> list[FigureColumn]:
    columns = _described(harvest, header)
    estimates = [one for one in columns if "estimate" in one.parts]
    if any(one.told for one in estimates):
        estimates = [one for one in estimates if one.told]
    alone = not estimates
    for bound in (one for one in columns if not one.parts.keys() & {"estimate", "footnote"}):
        if owner := _owner(bound, estimates):
            owner.parts |= bound.parts
        elif alone and bound.parts.keys() & {"lower", "upper"}:
            estimates.append(bound)
        else:
            harvest.skip(bound.text, "it has no column of estimates")
    _name_totals(estimates)
    return estimates


def _described(harvest: Harvest, header: Header) -> list[FigureColumn]:
    columns, year = [], None
    has_areas = header.columns("name", "code", "place")
    first_row = next((row for row in harvest.sheet.head[header.at + 1 :] if sum(map(bool, row)) > 1), [])
    for column, stack in header.stacks.items():
        role = header.roles[column]
        titles = [read_title(text) for text in stack]
        part = next((title.part for title in titles if title.part != "estimate"), "estimate")
        if role != "figure":
            part, titles = role, _as_told(titles, header.told.get(column, ""), role)
        # In "2001, lower, upper", the bounds have the year to their left.
        year = header.years.get(column, year if part != "estimate" else None)
        if header.years and year is None:
            harvest.skip(header.titles[column], "a column that is not a year")
            continue
        one = FigureColumn(column, titles, year, told=role == "estimate", parts={part: column})
        one.bracketed = "[" in "".join(first_row[column : column + 1])
        for level, title in enumerate(titles):
            country = title.country or (
                "" if title.topics or title.part != "estimate" else areas.country_code(title.text)
            )
            if country and not has_areas and not title.understood:
                one.area, titles[level] = country, title._replace(country="", unknown=())
            elif title.text.isdecimal() and int(title.text) <= 100:
                titles[level] = title._replace(age=title.text)
        columns.append(one)
    return columns


def _as_told(titles: list[Title], name: str, role: str) -> list[Title]:
    """The user has said what the column is, so its title only adds an age, a sex or a unit."""
    if role != "estimate":
        return []
    forgiven = [title._replace(unknown=(), doubtful=False, narrowed=False) for title in titles]
    if name in READABLE:
        return [
            title._replace(topics=(name,), declined="", about_hiv=True, counted=name == "on_art")
            for title in forgiven
        ]
    return forgiven


def _owner(bound: FigureColumn, estimates: list[FigureColumn]) -> FigureColumn | None:
    (part,) = bound.parts
    stem = set(words(bound.text).split())
    declined = {title.declined for title in bound.titles} - {""}

    def could_own(one: FigureColumn) -> bool:
        return (
            one.year == bound.year
            and bound.area in ("", one.area)
            and part not in one.parts
            and all(bound.facet(name) in ("", one.facet(name)) for name in _FACETS)
            and declined <= {title.declined for title in one.titles}
            and (not one.is_strange or len(estimates) == 1 or repeats(one))
        )

    def repeats(one: FigureColumn) -> bool:
        own = set(words(one.text).split()) - {"estimate", "value"}
        return bool(own) and own <= stem

    def nearness(one: FigureColumn) -> tuple[int, ...]:
        """Under the same merged titles; else with a title that this one repeats; else the nearest to its left."""
        is_under_same = len(bound.titles) > 1 and one.titles[1:] == bound.titles[1:]
        shared = len(words(one.text).split()) * repeats(one)
        return is_under_same, shared, one.column < bound.column, -abs(one.column - bound.column)

    return max(filter(could_own, estimates), key=nearness, default=None)


def _name_totals(estimates: list[FigureColumn]) -> None:
    """Beside columns for ages or sexes, one with no such title is for all of them."""
    for one in estimates:
        siblings = [other for other in estimates if other.facet("topic") == one.facet("topic")]
        is_total = any(re.fullmatch("all|total|overall", words(title.text)) for title in one.titles)
        by_age = any(other.facet("age") for other in siblings) and one.facet("topic") not in BEHAVIOUR
        if is_total and by_age and not one.facet("age"):
            one.titles.append(Title(age="all"))
        if not one.facet("sex") and any(other.facet("sex") for other in siblings):
            one.titles.append(Title(sex="both"))
