"""The DHS Program's indicator tables."""

from hivfit.data import areas
from hivfit.data.harvest import Entry, Harvest, Meaning
from hivfit.data.layouts.records import fields, records, year_of
from hivfit.data.titles import age_band

_BOTH_SEXES = {"HA_HIVP_B_HIV": "15-49", "HA_HIVY_B_HIV": "15-24"}
_PARTS = {"estimate": "value", "lower": "cilow", "upper": "cihigh", "size": "denominatorunweighted"}


def gather(harvest: Harvest, at: int) -> bool:
    if not {"indicatorid", "surveyyear", "value"} <= fields(harvest, at).keys():
        return False
    harvest.publisher = "DHS Program"
    for number, record in records(harvest, at):
        age = _BOTH_SEXES.get(record["indicatorid"].upper())
        if age is None:
            harvest.skip(
                record.get("indicator") or record["indicatorid"], "an indicator that hivfit does not use"
            )
            continue
        area = areas.area(record.get("countryname", ""), record.get("iso3", "")) or harvest.default_area
        category, label = (
            record.get("characteristiccategory", "total").lower(),
            record.get("characteristiclabel", ""),
        )
        if category == "region":
            area = areas.part_of(area, label.lstrip("."))
        elif category.startswith(("total", "age")):
            age = age_band(label) if any(map(str.isdigit, label)) else age
        else:
            harvest.skip(category, "one sex or group, not the whole population")
            continue
        if harvest.request.indicator in ("", "prevalence"):
            year = year_of(harvest, number, record["surveyyear"])
            entries = [
                Entry(number, area, year, part, record[name])
                for part, name in _PARTS.items()
                if record.get(name)
            ]
            harvest.entries[Meaning("prevalence", age, 100, 1, "survey")] += entries
    return True
