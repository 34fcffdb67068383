"""Any table: years down its rows, across its top, or one to a sheet."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from hivfit.data.cells import dated, is_figure, parse_year, period_middle, words
from hivfit.data.harvest import Entry, Harvest
from hivfit.data.layouts.figure_columns import FigureColumn, figure_columns
from hivfit.data.layouts.header import Header, check_titles, find_header, is_row_of_years
from hivfit.data.layouts.labels import Labels
from hivfit.data.layouts.places import Places
from hivfit.data.layouts.roles import role_of
from hivfit.data.layouts.sorting import Sorter, Target
from hivfit.data.meanings import Meaning, filled_in, heading
from hivfit.data.publishers import WORLD_BANK
from hivfit.data.titles import UNUSED, Title, read_remark, read_title
from hivfit.data.vocabulary import WIDE_TOPICS
from hivfit.errors import HivfitError

_FOOTNOTE_MARK = r"[*†‡¹²³]|\(?[a-z1-9][)./]? "
_SUMMARY_ROW = r"(grand )?total|sum|mean|average|median|source|notes?"


def gather(harvest: Harvest) -> bool:
    """Fills the harvest, and says whether the sheet has a table."""
    header = find_header(harvest.sheet, harvest.request)
    if header is None:
        return False
    check_titles(header, harvest.sheet)
    _credit(harvest, header)
    _Grid(harvest, header, Labels(harvest, header), Places(harvest, header)).read()
    return True


def _credit(harvest: Harvest, header: Header) -> None:
    publisher, context = header.publisher, " ".join([*header.preamble, *harvest.sheet.names])
    roles = set(header.roles.values())
    is_world_bank = re.search(r"world development indicators|\bs[hp] (dyn|hiv|pop) ", words(context))
    if release := re.search(r"UNAIDS (20\d\d)", context, re.IGNORECASE):
        publisher = replace(publisher, name=publisher.name or f"UNAIDS {release[1]}")
    elif not publisher.name and (is_world_bank or (header.years and {"indicator_code", "code"} <= roles)):
        publisher = replace(publisher, name=WORLD_BANK)
    harvest.publisher = publisher
    harvest.standard_units = bool(header.publisher.name) or {"indicator", "age", "kind"} <= roles


def _is_heading(line: str) -> bool:
    """Among the figures, a sentence or a footnote is a remark, and does not rename the rows below it."""
    title = heading(line)
    is_remark = re.match(_FOOTNOTE_MARK, line) or (
        title.unknown and (line.endswith(".") or len(title.unknown) > 1)
    )
    return title.foreign or (bool(title.topics or title.qualifies) and not is_remark)


@dataclass
class _Grid:
    harvest: Harvest
    header: Header
    labels: Labels
    places: Places

    @cached_property
    def columns(self) -> list[FigureColumn]:
        return figure_columns(self.harvest, self.header)

    @cached_property
    def headings(self) -> list[Title]:
        """The nearest to the figures first."""
        if self.header.is_tidy:
            return []
        rows = sorted(
            map(heading, self.header.preamble), key=lambda row: (not row.understood, row.topic in WIDE_TOPICS)
        )
        *inner, outer = (heading(name, is_name=True) for name in self.harvest.sheet.names)
        if self.places.is_named_by_file:
            outer = outer._replace(sex="", group="", part="estimate")
        return [*rows, *inner, outer]

    def read(self) -> None:
        harvest, header = self.harvest, self.header
        self._note_unread()
        survey_columns = header.columns("survey")
        year_column = next(iter(header.columns("year") + survey_columns), None)
        if header.years or header.sheet_year:
            year_column = None
        figures = [column for one in self.columns for column in one.parts.values()]
        sorter = Sorter(harvest, header, self.columns, self.headings)
        targets: dict[tuple[str, tuple[str, ...]], list[Target]] = {}
        section = ""
        footers: list[str] = []
        for number, row in harvest.sheet.body(header.at):
            year = header.sheet_year if year_column is None else parse_year(row[year_column])
            may_be_words = year is None or year_column is None
            if may_be_words and (line := self._line_of_words(number, row, figures)) is not None:
                section = line if _is_heading(line) else section
                footers.append(line)
                continue
            footers.clear()
            key = section, self.labels.cells(row)
            if (chosen := targets.get(key)) is None:
                chosen = targets[key] = sorter.targets(self.labels.read(key[1]), section)
            if year_column is not None and (year is None or len(row[year_column]) > 6):
                year = self._unusual_year(number, row, year_column, chosen)
                if year is None:
                    continue
            area = self.places.area(row) if any(not target.column.area for target in chosen) else ""
            is_wanted = not area or harvest.wants(area)
            for column in survey_columns:
                harvest.surveys[number] = row[column].strip()
            for entries, one, parts, unit_known, _ in chosen:
                if is_wanted or not unit_known:
                    where, when = one.area or area, one.year or year or 0
                    entries.extend([Entry(number, where, when, part, row[c]) for part, c in parts if row[c]])
            if number % 5000 == 0:
                harvest.check_size()
        for footer in filter(lambda title: title.qualifies, map(read_remark, footers)):
            self._amend(footer)

    def _amend(self, footer: Title) -> None:
        """A line under the table, such as "Figures are in thousands", fills in what the titles left unsaid."""
        if re.match(_FOOTNOTE_MARK, footer.text) and (footer.sex not in ("", "both") or footer.group):
            raise HivfitError(
                f"{self.harvest.sheet.label}: the footnote '{footer.text}' limits some figures to one sex or group. "
                "Say which in a column titled sex or group, and delete the footnote."
            )
        amended: dict[Meaning, list[Entry]] = defaultdict(list)
        for meaning, entries in self.harvest.entries.items():
            if filled := filled_in(meaning, footer):
                amended[filled] += entries
            else:
                self.harvest.skip(f"{meaning.indicator}, {footer.text}", UNUSED)
        if amended.keys() != self.harvest.entries.keys():
            self.harvest.note(f"'{footer.text}' was taken to describe the whole table.")
        self.harvest.entries = amended

    def _note_unread(self) -> None:
        titles = self.header.titles
        for column in self.header.columns("other"):
            self.harvest.skip(
                titles[column] or f"column {column + 1}", "a column of words that hivfit does not know"
            )
        shown = ", ".join(title for title in titles[:12] if title)
        self.harvest.hints.append(
            f"Its titles are: {shown}. Say what is where with --columns, as in --columns "
            "year=TITLE,estimate=TITLE,ignore=TITLE, and name the indicator with --indicator."
        )

    def _line_of_words(self, number: int, row: Sequence[str], figures: Sequence[int]) -> str | None:
        """None for a row of figures. Else its text, if it is a line of words that may be a heading or a footer."""
        filled = [cell.strip() for cell in row if cell.strip()]
        own = self.harvest.sheet.head[self.header.at]
        if not filled or filled == list(filter(None, own)):
            return ""
        if self.header.years and len(filled) > 2 and self._repeats_years(row):
            if [cell.strip() for cell in row[1 : len(own)]] != own[1:]:
                raise self._second_table(number)
            return filled[0] if row[0].strip() and not role_of(filled[0]) else ""
        is_header = any(role_of(cell) == "year" for cell in filled[:3]) and not any(map(is_figure, filled))
        has_figures = any(
            re.search(r"\d", row[c]) and (len(filled) > 1 or is_figure(row[c])) for c in figures
        )
        if has_figures and not is_header:
            name = "".join(row[column] for column in self.header.columns("name")[:1])
            is_sum = self.header.years and re.fullmatch(r"(grand )?total|sum|mean|average", words(name))
            return "" if is_sum else None
        if len(filled) > 1:
            if any(role_of(cell) == "year" for cell in filled) and any(
                read_title(cell).topics for cell in filled
            ):
                raise self._second_table(number)
            if self.header.years and self.header.columns("name", "place"):
                self.places.area(row)
            return ""
        if read_title(filled[0]).country and self.header.columns("name"):
            self.places.area(row)
        return filled[0]

    def _repeats_years(self, row: Sequence[str]) -> bool:
        """Counts can look like years, but they do not rise by one from each column to the next."""
        years = [year for column in self.header.years if (year := parse_year(row[column]))]
        steps = {later - year for year, later in pairwise(years)}
        return (steps in ({1}, {-1}) or years == list(self.header.years.values())) and is_row_of_years(row)

    def _second_table(self, number: int) -> HivfitError:
        return HivfitError(
            f"{self.harvest.sheet.label}, row {number}: starts a second table, with other titles. "
            "Put each table on a sheet or in a file of its own."
        )

    def _unusual_year(self, number: int, row: Sequence[str], column: int, chosen: list[Target]) -> int | None:
        """A footer has no year and no figure. A row with a figure must not vanish."""
        cell = row[column].strip()
        year = parse_year(cell)
        names_survey = self.header.roles[column] == "survey" or re.search(
            r"survey|dhs|phia|ais\b|mics", words(cell)
        )
        if year is None and names_survey and (found := dated(cell)):
            year = found[0]
        if year and re.match(r"\d{4} ?[-–/] ?(\d\d|\d{4})\b(?![-/])", cell):
            self.harvest.note("a pair of years, such as 2013-14, is read as the first.")
        if year is None and all(target.periodic for target in chosen) and (year := period_middle(cell)):
            self.harvest.note("a period, such as 1970-1975, is given as its middle year, 1972.")
        is_summary = any(
            re.match(_SUMMARY_ROW + r"\b", words(text)) or text.startswith("#") for text in (cell, row[0])
        )
        if year is None and not is_summary and any(is_figure(row[one.column]) for one in self.columns):
            raise HivfitError(
                f"{self.harvest.sheet.label}, row {number}: '{cell}' is not a year. Write it as 2013 or 2013-14."
            )
        return year
