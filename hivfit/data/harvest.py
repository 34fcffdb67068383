"""What a layout gathers from a sheet, before any figure is parsed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hivfit.data.areas import area, country_code, identity, suggestions
from hivfit.data.sheets import Sheet
from hivfit.data.titles import ORDINARY, Title, read_title, words
from hivfit.errors import HivfitError

WORLD_BANK = "World Bank"
_MOST_ENTRIES = 4_000_000


@dataclass(frozen=True)
class Request:
    """Each option selects from a file that names such things, and speaks for a file that does not."""

    countries: tuple[str, ...] = ()
    indicator: str = ""
    age: str = ""
    unit: str = ""
    prefer: str = ""

    @cached_property
    def _identities(self) -> set[str]:
        return set(map(identity, self.countries))

    def wants(self, area: str) -> bool:
        return not self.countries or identity(area) in self._identities


class Meaning(NamedTuple):
    """`per` and `age` are empty where the file does not say."""

    indicator: str
    age: str
    per: int
    multiple: int
    kind: str = ""
    source: str = ""


class Entry(NamedTuple):
    """One cell. `part` is estimate, lower, upper, range, error or size."""

    row: int
    area: str
    year: int
    part: str
    text: str


@dataclass
class Harvest:
    """`standard_units` is set where the layout itself fixes the units, as a publisher's does."""

    sheet: Sheet
    request: Request
    preamble: Sequence[str] = ()
    publisher: str = ""
    standard_units: bool = False
    entries: dict[Meaning, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    skipped: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    notes: dict[str, None] = field(default_factory=dict)
    areas: set[str] = field(default_factory=set)

    def wants(self, area: str) -> bool:
        """Remembers the area, to suggest it for a misspelt name."""
        self.areas.add(area)
        return self.request.wants(area)

    def skip(self, title: str, reason: str) -> None:
        self.skipped[reason][" ".join(title.split())] = None

    def note(self, text: str) -> None:
        self.notes[f"{self.sheet.label}: {text}"] = None

    def check_size(self) -> None:
        if sum(map(len, self.entries.values())) > _MOST_ENTRIES:
            raise HivfitError(
                f"{self.sheet.label}: over the limit of {_MOST_ENTRIES:,} figures. Download less."
            )

    def meaning(self, *texts: str, may_borrow: bool = True) -> Meaning | None:
        """From a series' own titles. What they leave out may come from title rows, the file's name or an option."""
        own = [read_title(text) for text in texts if text]
        shown = next((text for text in texts if text), self.sheet.names[-1])
        if reason := next((title.declined for title in own if title.declined), ""):
            self.skip(" ".join(texts), reason)
            return None
        context = [read_title(text) for text in (*self.preamble, *self.sheet.names)] if may_borrow else []
        named = next((title for title in own if title.indicator), None)
        if named is None and may_borrow and not any(title.unknown for title in own):
            named = next((title for title in context if title.indicator or title.declined), None)
            if named and named.declined and named.indicator and named.declined.startswith("'"):
                named = named._replace(declined="")
            if named and named.declined:
                self.skip(self.sheet.names[-1], named.declined)
                return None
        if named is None and may_borrow and self.request.indicator:
            named = Title(self.request.indicator)
        if named is None:
            self.skip(
                shown, "no title says which indicator it is" + (" (name it with --indicator)" * may_borrow)
            )
            return None
        if self.request.indicator not in ("", named.indicator):
            return None
        # A title row speaks for a column only if it is about the same indicator.
        agreeing = [*own, named, *(title for title in context if title.indicator == named.indicator)]
        age = next((t.age for t in agreeing if t.age not in ("", "adult")), "") or next(
            (t.age for t in agreeing if t.age), ""
        )
        per = next((title.per for title in agreeing if title.per), 0)
        return Meaning(named.indicator, age, per, max(title.multiple for title in (*own, named)))

    @cached_property
    def default_area(self) -> str:
        """For a table with no column of areas: the country in its name, else the one asked for, else its name."""
        asked = self.request.countries
        for text in (*self.sheet.names, *self.preamble):
            rest = " ".join(word for word in words(text).split() if word not in ORDINARY and word.isalpha())
            # Two letters left over from a longer name are more likely a word than a code.
            if code := country_code(text) or (len(rest) > 2 and country_code(rest)):
                return code
        if len(asked) == 1:
            if not country_code(asked[0]) and (close := suggestions(asked[0], cutoff=0.8)):
                raise HivfitError(f"unknown country '{asked[0]}'. Did you mean {' or '.join(close)}?")
            return area(asked[0])
        name = re.sub("_+", " ", self.sheet.names[-1]).strip()
        self.note(
            f"names no country, so its area is '{name}'. Use --country, or name the file after the country."
        )
        return name
