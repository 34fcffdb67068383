"""Age bands: as titles write them, and sums of them."""

import math
import re
from collections.abc import Iterable

from hivfit.data.cells import plain, words

_ALL_AGES = (
    r"\badults?\b.* and children|\ball ?ages?\b|\byears ?all\b|\bhiv all\b(?! adults)|^population total$"
)
_NAMED = {
    "15-49": r"\b1549\b",
    "15-24": r"\b1524\b|\byoung|\byouth|\bagyw\b",
    "0-14": r"\bchild|\bpa?ediatric|\benfants\b|\bninos\b",
    "10-19": r"\badolescent",
    "adult": r"\badult",
}


def age_band(text: str) -> str:
    """A band, `adult` where only the word is given, or ''."""
    text = re.sub(r"(?<![a-z])y0?(\d\d)_0?(\d\d+)", r"\1 to \2", plain(text))
    text = re.sub(r"(?<=\d)(?: ?(?:to|à|a|t)[ _]?|_to_)(?=\d)", "-", re.sub(r"(?<!\d)0(?=\d to)", "", text))
    text = re.sub(r"(?<=\d)-999\b|(?<=\d)-99\b(?<!95-99)", "+", re.sub(r"\by_?ge(\d+)", r"\1+", text))
    spaced = re.sub(r"\bsex (all|total|both) ", "", words(text))
    if re.search(_ALL_AGES, spaced):
        return "all"
    for low, high in re.findall(r"(?<![\d./-])(\d\d?) ?[-_] ?(\d\d)(?![\d/]|-\d)", text + " "):
        if int(low) < int(high) and not re.fullmatch("0[1-9]", low):
            return f"{int(low)}-{int(high)}"
    if (young := re.search(r"(?<![\d./-])(?<!\d_)(\d) ?[-_] ?(\d)(?![\d/.-])", text)) and young[1] < young[2]:
        return f"{young[1]}-{young[2]}"
    more = r"\+|plus|(?:years |ans )?(?:and|or|et) (?:over|older|above|plus)"
    if top := re.search(rf"(?<!\d)(\d{{1,3}}) (?:{more})", spaced):
        return "all" if top[1] == "0" else f"{top[1]}+"
    if under := re.search(r"(?:<|(?<![a-z])(?:under|below|lt))[ _]?([1-9]\d?)(?![\d.%])", text):
        return "0" if under[1] == "1" else f"0-{int(under[1]) - 1}"
    if over := re.search(r"(?:>=?|\bover) ?(\d[05])(?![\d.%]| years)", text):
        return f"{over[1]}+"
    return next((band for band, pattern in _NAMED.items() if re.search(pattern, spaced)), "")


def limits(band: str) -> tuple[int, float] | None:
    """The first age in a band and the first age after it."""
    if band == "all":
        return 0, math.inf
    if band.isdecimal():
        return int(band), int(band) + 1
    if match := re.fullmatch(r"(\d+)(?:-(\d+)|\+)", band):
        return int(match[1]), int(match[2]) + 1 if match[2] else math.inf
    return None


def tiling(band: str, available: Iterable[str]) -> list[str] | None:
    """Bands that add up to `band` exactly, the widest first at each age."""
    spans = sorted(((span, name) for name in available if (span := limits(name))), reverse=True)

    def cover(age: float, end: float) -> list[str] | None:
        if age == end:
            return []
        for (low, high), name in spans:
            if low == age and low < high <= end and (rest := cover(high, end)) is not None:
                return [name, *rest]
        return None

    return cover(*whole) if (whole := limits(band)) else None
