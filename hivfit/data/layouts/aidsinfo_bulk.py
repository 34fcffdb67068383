"""The AIDSinfo bulk download: millions of rows, of which few are wanted. Bounds are rows of their own."""

import sys
from functools import cache

from hivfit.data import areas
from hivfit.data.harvest import Entry, Harvest, Meaning
from hivfit.data.layouts.records import fields, year_of
from hivfit.data.titles import read_title

_NEEDED = ("indicator", "subgroup", "area", "areaid", "timeperiod", "datavalue")


def gather(harvest: Harvest, at: int) -> bool:
    columns = fields(harvest, at)
    if not columns.keys() >= set(_NEEDED):
        return False
    harvest.publisher, harvest.standard_units = "UNAIDS AIDSinfo", True
    indicator, subgroup, name, code, period, value = (columns[field] for field in _NEEDED)
    unit, formatted = columns.get("unit", indicator), columns.get("formatted", value)

    @cache
    def series(title: str, units: str, group: str) -> tuple[Meaning, str] | None:
        # The file has hundreds of near relatives of our indicators, so any strange word rules one out.
        if read_title(title).unknown or read_title(group).unknown or not read_title(title).indicator:
            harvest.skip(title, "an indicator or group that hivfit does not use")
            return None
        meaning = harvest.meaning(f"{title} {units}", group, may_borrow=False)
        return meaning and (
            meaning._replace(age=read_title(group).age or meaning.age),
            read_title(group).part,
        )

    @cache
    def wanted_area(own: str, identifier: str) -> str:
        country = areas.country_code(identifier) or ""
        parent = (
            areas.country_code(identifier[:3]) if len(identifier) > 3 and not identifier[3].isalpha() else ""
        )
        area = country or areas.part_of(parent or "", own)
        return area if harvest.wants(area) else ""

    for number, row in harvest.sheet.body(at):
        found = row[value] + row[formatted] and series(row[indicator], row[unit], row[subgroup])
        if found and (area := wanted_area(row[name], row[code].strip())):
            shown = row[formatted].strip()
            text = sys.intern(shown if shown.startswith(("<", ">")) else row[value] or shown)
            harvest.entries[found[0]].append(
                Entry(number, area, year_of(harvest, number, row[period]), found[1], text)
            )
        if number % 200_000 == 0:
            harvest.check_size()
    return True
