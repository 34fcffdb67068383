"""What a column title, a row label or a file's name says that its figures are."""

import re
from functools import lru_cache
from typing import NamedTuple

from hivfit.data.areas import country_code
from hivfit.data.cells import plain

_CODES = {
    r"sh dyn aids zs|mdg 0*29\b": "hiv prevalence 15-49 %",
    r"sh hiv incd zs": "hiv incidence 15-49 per 1000",
    r"sh hiv artc": "art coverage all ages %",
    r"sp pop totl(?! (fe|ma))": "population all ages",
    r"hiv 0*1\b(?<=0{4}1)": "people living with hiv all ages",
}
_WORLD_BANK_CODE = r"(^|api )s[hp] (dyn|hiv|pop) "
_PARTS = {
    "lower": r"\b(lower|low|lo|lb|lcl|lci|ll|min|minimum|cilow|lowerbound)\b",
    "upper": r"\b(upper|high|hi|ub|ucl|uci|ul|max|maximum|cihigh|upperbound)\b",
    "error": r"\b(se|s e|stderr|std err(or)?|standard error)\b",
    "size": r"^(n|counts|tested|denominator)$|\b(sample size|(number|n) tested)\b|^(prev|prevalence) n$",
    "range": r"\b(ci|ui|interval|range|bounds)\b",
    "footnote": r"\b(footnotes?|notes?|comments?)\b",
}
_SUBGROUP = (
    r"\b(wom[ae]n|m[ae]n|females?|males?|girls|boys|mothers?|maternal|pregnan\w+|"
    r"pmtct|antenatal|anc|infants?|sex workers?"
    r"|fsw|msm|pwid|inject\w*|transgender|prison\w*|key populations?|couples?|urban|rural|orphans?)\b"
)
_OTHER_MEASURE = (
    r"\b(tb|tuberculosis|hepatitis|syphilis|malaria|ratio|change|averted|target|need\w*|eligible|prep|resistance|late"
    r"|retention|initiat\w+|stock|growth|density|non aids|crude|birth|expenditure|spending|testing)\b"
)
# The first that matches names the indicator: AIDSinfo puts a wider topic before it.
_INDICATORS = {
    "incidence": r"\bincidence\b",
    "prevalence": r"\bprev(alence|alencia)?\b|\bpopulation infected\b",
    "viral_suppression": r"\bsup+res|\bvls\b",
    "know_status": r"\bknow|\baware|\bdiagnosed\b",
    "art": r"\b(art|arv|antiretrovirals?|anti retroviral|treatment)\b",
    "aids_deaths": r"\bdeaths?\b",
    "new_infections": r"\bnew(ly)? (hiv )?infect",
    "plhiv": r"\bliving with hiv\b|\bplhiv\b|\bplwh",
    "population": r"\bpop(ulation)?\b",
}
_ABOUT_HIV = r"\b(hiv|vih|aids|art|plhiv|antiretroviral|viral|vl)\b"
_ORDINARY = """
a adult adults age aged ages aids all among and annual anti antiretroviral antiretrovirals api are art arv as
at aware both bound bounds by central children count country coverage csv data death deaths diagnosed en est
estimate estimated estimates export figure final for fraction from general have hiv in incidence infected
infection infections know knowledge knows living load loads mean measured median medium million millions
modeled modelled national new newly no num number obs observed of old on or over overall pc pct people peple
per perc percent percentage person persons plhiv plus plwh point pop population prev prevalence prevalencia
proportion py rate receiving related reported retroviral sex sexes share spectrum status suppressed
suppression supression survey surveys the their therapy thousand thousands to total treatment unaids
uninfected val value values variant vih viral virally vl vls who with year years young yrs
"""
ORDINARY = frozenset(_ORDINARY.split())


class Title(NamedTuple):
    """`declined` says why the figures are not ours. `per` is the base: 1 a fraction, 100 a percentage."""

    indicator: str = ""
    age: str = ""
    part: str = "estimate"
    per: int = 0
    multiple: int = 1
    declined: str = ""
    unknown: tuple[str, ...] = ()


def words(text: str) -> str:
    spaced = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)).replace("é", "e")
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%#+]", spaced))


def age_band(text: str) -> str:
    """A band, `adult` where only the word is given, or ''."""
    spaced = re.sub(r"\bsex (all|total|both) ", "", words(text))
    if re.search(
        r"\badults?\b.* and children|\ball ages?\b|^(all|total)$|\bhiv all\b(?! adults)|^population total$",
        spaced,
    ):
        return "all"
    for low, high in re.findall(r"(?<![\d./-])(\d\d?) ?(?:-|to|_) ?(\d\d)(?![\d/]|-\d)", plain(text) + " "):
        if int(low) < int(high) and not re.fullmatch("0[1-9]", low):
            return f"{int(low)}-{high}"
    if young := re.search(r"(?<![\w./-])(\d) ?(?:-|to) ?(\d)(?![\d/.-])", plain(text)):
        return f"{young[1]}-{young[2]}"
    if top := re.search(r"(?<!\d)(\d{1,3}) (?:\+|plus|(?:years )?(?:and|or) (?:over|older|above))", spaced):
        return f"{top[1]}+"
    named = {
        "15-49": r"\b1549\b",
        "0-14": r"\bchild",
        "15-24": r"\byoung|\byouth",
        "10-19": r"\badolescent",
        "adult": r"\badult",
    }
    return next((band for band, pattern in named.items() if re.search(pattern, spaced)), "")


@lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    spaced = words(text)
    if meaning := next((meaning for code, meaning in _CODES.items() if re.search(code, spaced)), None):
        return read_title(meaning)
    spaced = re.sub(
        r"\b95 (% )?(?=ci|ui|conf|cred|unc|low|upp)|\b95( %)?$|treatment cascade|\bmen and women|\bwomen and men",
        "",
        spaced,
    )
    part = next((name for name, pattern in _PARTS.items() if re.search(pattern, spaced.strip())), "estimate")
    per = _base(spaced)
    multiple = (
        10**6
        if re.search(r"\bmillions?\b", spaced)
        else 10**3
        if re.search(r"(?<!per )\bthousands?\b|(?<!\d) 000 s\b", spaced)
        else 1
    )
    # A denominator, as in "% of people living with HIV", names no indicator.
    subject = re.sub(
        r"% of (the |all )?(people living with hiv|plhiv|(total )?population)|\bper \d.*|\bper cent\b",
        "",
        spaced,
    )
    indicator, declined = _indicator(subject, spaced, per)
    unknown = [
        word
        for word in re.findall(r"[^\W\d]+", re.sub("|".join(_PARTS.values()), "", spaced.strip()))
        if word not in ORDINARY
    ]
    if country_code(" ".join(unknown)):
        unknown = []
    if re.search(_SUBGROUP, spaced):
        declined = "one sex or group, not the whole population"
    elif re.search(f"{_OTHER_MEASURE}|{_WORLD_BANK_CODE}", spaced):
        declined = "an indicator that hivfit does not use"
    elif indicator and unknown:
        narrowed = re.search(rf"\bamong (\w+ )?{unknown[0]}\b", spaced)
        if narrowed or not re.search(_ABOUT_HIV, spaced):
            declined = f"'{' '.join(unknown)}' may mean something other than HIV in the whole population"
    return Title(indicator, age_band(text), part, per, multiple, declined, tuple(unknown))


def _base(spaced: str) -> int:
    if stated := re.search(r"\bper (1 ?0+(?: 000)?)\b( k\b)?", spaced):
        return int(stated[1].replace(" ", "")) * (1000 if stated[2] else 1)
    named = {
        1000: r"\bper (thousand|mille)",
        100: r"%|\b(percent|percentage|per cent|pct|perc)\b",
        1: r"\b(proportion|fraction)\b",
    }
    return next((base for base, pattern in named.items() if re.search(pattern, spaced)), 0)


def _indicator(subject: str, spaced: str, per: int) -> tuple[str, str]:
    """The indicator, or why it is a relative of one that hivfit does not use."""
    found = [name for name, pattern in _INDICATORS.items() if re.search(pattern, subject)]
    if not found:
        return "", ""
    name, counted = found[0], bool(re.search(r"#|\b(number|num|count)\b", spaced))
    if name in ("viral_suppression", "know_status") and "art" in found:
        return "", "a share of those diagnosed or treated, not of all people with HIV"
    if name == "art":
        is_share = (
            per or "coverage" in spaced or not (counted or re.search(r"\b(on|receiving) art\b", spaced))
        )
        return ("art_coverage" if is_share else "on_art"), ""
    if name == "new_infections" and per:
        return "incidence", ""
    is_count = name in ("aids_deaths", "new_infections", "plhiv", "population")
    if (is_count and (per or "rate" in spaced.split())) or (not is_count and counted and not per):
        return "", "an indicator that hivfit does not use"
    return name, ""
