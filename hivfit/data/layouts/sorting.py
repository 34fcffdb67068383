"""Decides, for each kind of row, which series each column's cell belongs to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from hivfit.data.cells import is_figure
from hivfit.data.harvest import ONE_STRATUM, Entry, Harvest
from hivfit.data.layouts.figure_columns import FigureColumn
from hivfit.data.layouts.header import Header
from hivfit.data.layouts.labels import RowLabels
from hivfit.data.meanings import UNNAMED, Declined, Meaning, combine, heading
from hivfit.data.titles import UNUSED, Title
from hivfit.data.vocabulary import KEY_POPULATIONS
from hivfit.indicators import DEMOGRAPHY, READABLE


class Target(NamedTuple):
    """Where one series' cells go. Other areas' figures are kept if they can help to tell its unit."""

    entries: list[Entry]
    column: FigureColumn
    parts: list[tuple[str, int]]
    unit_known: bool
    periodic: bool


@dataclass
class Sorter:
    """`headings` stand over the whole table, the nearest first."""

    harvest: Harvest
    header: Header
    columns: list[FigureColumn]
    headings: list[Title]

    def targets(self, labels: RowLabels, section: str) -> list[Target]:
        rivals: dict[tuple[object, ...], list[tuple[FigureColumn, Meaning]]] = defaultdict(list)
        headings = [heading(section), *self.headings] if section else self.headings
        meanings: dict[tuple[Title, ...], Meaning | None] = {}
        for one in self.columns:
            if (titles := tuple(one.titles)) not in meanings:
                meanings[titles] = self._meaning(one, labels, headings)
            if meaning := meanings[titles]:
                rivals[meaning.indicator, meaning.age, meaning.sex, meaning.group, one.area, one.year].append(
                    (one, meaning)
                )
        return [
            self._target(one, meaning, labels)
            for group in rivals.values()
            for one, meaning in self._best(group)
        ]

    def _best(self, group: list[tuple[FigureColumn, Meaning]]) -> list[tuple[FigureColumn, Meaning]]:
        """Columns that each name the same indicator are all read, and must agree. Of others, one must stand out."""
        if named := [(one, meaning) for one, meaning in group if one.facet("topic") or not one.titles]:
            return named
        top = max(one.rank for one, _ in group)
        best = [(one, meaning) for one, meaning in group if one.rank == top]
        for one, _ in group:
            if len(best) > 1 or one is not best[0][0]:
                self.harvest.skip(one.text, f"{UNNAMED} (choose a column with --columns estimate=TITLE)")
        if len(best) > 1:
            return []
        # The bounds stand beside the last of several columns for one estimate.
        shared = {part: c for one, _ in group for part, c in one.parts.items() if not one.is_strange}
        return [(replace(best[0][0], parts=shared | best[0][0].parts), best[0][1])]

    @cached_property
    def _named(self) -> set[str]:
        """The indicators that columns name for themselves."""
        topics = {one.facet("topic") for one in self.columns} - {""}
        return topics | {"on_art"} if "art_coverage" in topics else topics

    def _meaning(self, one: FigureColumn, labels: RowLabels, headings: Sequence[Title]) -> Meaning | None:
        request, found = self.harvest.request, self._stated(one, labels, headings)
        if isinstance(found, Meaning):
            if request.indicator not in ("", found.indicator):
                return None
            if not (reason := self._objection(found, one, labels)):
                self._note_doubts(found, [*one.titles, *labels.titles])
                return found
            found = Declined(" ".join([one.text, *(title.text for title in labels.titles)]), reason)
        hint = " (name it with --indicator)" if found.reason == UNNAMED and not self._named else ""
        self.harvest.skip(found.text, found.reason + hint)
        return None

    def _stated(self, one: FigureColumn, labels: RowLabels, headings: Sequence[Title]) -> Meaning | Declined:
        is_labelled = any(title.topics for title in labels.titles)
        is_lone = not one.is_strange or len({other.text for other in self.columns}) == 1
        if is_labelled and not is_lone:
            return Declined(one.text, UNNAMED)
        # An option names the figures of a file that does not, and never one series among several.
        several = any(title.unknown for title in labels.titles) and self._has_several_labels
        option = self.harvest.request.indicator if is_lone and not (self._named or several) else ""
        found = combine(one.titles, labels.titles, headings, option)
        is_borrowed = not (is_labelled or one.facet("topic"))
        if is_borrowed and isinstance(found, Meaning) and found.indicator in self._named:
            return Declined(one.text, UNNAMED)
        return found

    def _objection(self, meaning: Meaning, one: FigureColumn, labels: RowLabels) -> str:
        if not (self.harvest.publisher.about_hiv or meaning.indicator in ("population", *DEMOGRAPHY)):
            return UNUSED
        if meaning.indicator == "aids_deaths" and self._may_be_all_deaths(one, labels):
            return "it may be deaths from all causes (if not, title it AIDS deaths)"
        return ONE_STRATUM if meaning.group != "all" and not self.harvest.request.strata else ""

    def _note_doubts(self, meaning: Meaning, titles: Sequence[Title]) -> None:
        if self.header.is_tidy or self.harvest.publisher.name:
            return
        if meaning.group in KEY_POPULATIONS:
            self.harvest.note("a key population's figure often comes from one town. Check that these do not.")
        for title in titles:
            if title.topics and (unknown := " ".join(title.unknown)):
                self.harvest.note(
                    f"'{title.text}' is read as {meaning.indicator}, whatever '{unknown}' means."
                )

    def _may_be_all_deaths(self, one: FigureColumn, labels: RowLabels) -> bool:
        """Plain "deaths" are from AIDS, unless they stand beside births, or beside deaths that are said to be."""
        if one.told or any(title.about_hiv for title in (*one.titles, *labels.titles)):
            return False
        return any(
            "births" in title.unknown
            or (title.topic == "aids_deaths" and title.about_hiv and not title.declined)
            for other in self.columns
            for title in other.titles
        )

    @cached_property
    def _has_several_labels(self) -> bool:
        sample = [row for row in self.harvest.sheet.head[self.header.at + 1 :] if any(map(is_figure, row))]
        columns = self.header.columns("indicator", "indicator_code")
        labels = {"".join(row[column : column + 1]) for row in sample for column in columns[:1]}
        return self.harvest.sheet.is_long or len(labels) > 1

    def _target(self, one: FigureColumn, meaning: Meaning, labels: RowLabels) -> Target:
        publisher, scale = self.harvest.publisher, READABLE[meaning.indicator].scale
        is_survey = self.header.columns("survey") or "size" in one.parts
        meaning = meaning._replace(
            kind=labels.kind or publisher.kind or "survey" * bool(is_survey),
            source=labels.source,
            column=0 if one.year or one.area else one.column,
            per=meaning.per or int(publisher.fractions and scale != "count"),
            multiple=1000 if publisher.thousands and scale == "count" else meaning.multiple,
        )
        stated = labels.part or meaning.part
        parts = [(stated if part == "estimate" else part, column) for part, column in one.parts.items()]
        unit_known = meaning.per > 1 or (
            scale == "count" and (meaning.counted or meaning.indicator != "on_art")
        )
        entries = self.harvest.entries[meaning._replace(part="estimate")]
        return Target(entries, one, parts, unit_known, meaning.indicator in DEMOGRAPHY)
