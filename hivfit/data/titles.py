"""What one column title, row label, heading or file name says of its figures."""

import re
from functools import lru_cache
from typing import NamedTuple

from hivfit.data import vocabulary as known
from hivfit.data.ages import age_band
from hivfit.data.areas import country_code
from hivfit.data.cells import words
from hivfit.data.publishers import OTHER_CODE, decode
from hivfit.indicators import INDICATORS, READABLE

UNUSED = "an indicator that hivfit does not use"
_CONDITIONAL = "a share of those diagnosed or treated, not of all people with HIV"
_STATED_BASE = r"\b(?:per|pour|por|cada) (1 ?0+(?: 000)*)\b( k\b)?"
_DENOMINATOR = r"% of (the |all )?(people living with hiv|plhiv|(total )?population)|\bper (\d.*|cent\b)"
_SENTENCE_END = r"(?<=[a-z%)\d]{3})[.;]\s+(?=[A-Za-z])|(?<=\))[.;]\s+|\s+[–—-]\s+(?=[a-z])"


class Title(NamedTuple):
    """Each field is empty where the text does not say.

    `topics` has the one that the figures are about first. `per` is the base: 1 a fraction, 100 a percentage.
    `declined` says why the figures are not ours. `unknown` are the words that were not understood: they make
    a column's own title `doubtful`, and where they name another disease they make any heading `foreign`.
    """

    text: str = ""
    topics: tuple[str, ...] = ()
    age: str = ""
    sex: str = ""
    group: str = ""
    part: str = "estimate"
    per: int = 0
    multiple: int = 1
    counted: bool = False
    rate: bool = False
    about_hiv: bool = False
    coded: bool = False
    country: str = ""
    declined: str = ""
    unknown: tuple[str, ...] = ()
    doubtful: bool = False
    foreign: bool = False
    narrowed: bool = False

    @property
    def topic(self) -> str:
        return self.topics[0] if self.topics else ""

    @property
    def understood(self) -> bool:
        return not (self.unknown or self.declined or self.country)

    @property
    def qualifies(self) -> bool:
        """It says whose figures they are, or in what unit, and nothing else."""
        says = self.age or self.sex or self.group or self.per or self.multiple > 1
        return bool(says) and self.understood and set(self.topics) <= {"population"}


@lru_cache(maxsize=8192)
def read_title(text: str) -> Title:
    name, _, rest = text.partition(": ")
    if coded := decode(text):
        return _named(*coded)._replace(text=text, coded=True)
    if (name := name.strip().lower()) in READABLE and (not rest or name not in INDICATORS):
        return _named(name, rest)._replace(text=text)
    if re.search(OTHER_CODE, text):
        return Title(text, declined=UNUSED, coded=True)
    if country := country_code(text) if len(text) > 3 else None:
        return Title(text, country=country)
    main, remark = _split_remark(text)
    title = _read(main)._replace(text=text)
    return _with_remark(title, remark) if remark else title


def read_remark(text: str) -> Title:
    """Only the age, sex, group or unit that a remark plainly gives to the figures."""
    said, spaced = _read(text), words(text)
    if said.qualifies:
        return said
    if set(said.topics) - {"population"} or re.search(known.ASIDE, spaced):
        return Title(text)
    is_limiting = re.search(r"\b(only|refers?|restricted|limited|covers?|are for)\b", spaced)
    age = said.age if is_limiting or re.search(r"\bage[ds]? \d", spaced) else ""
    sex, group = (said.sex, said.group) if is_limiting else ("", "")
    return Title(text, age=age, sex=sex, group=group, per=said.per * (said.per > 100), multiple=said.multiple)


def _with_remark(title: Title, remark: str) -> Title:
    said = read_remark(remark)
    facets = {name: getattr(title, name) or getattr(said, name) for name in ("sex", "group", "per")}
    age = title.age if title.age not in ("", "adult") else said.age or title.age
    return title._replace(**facets, age=age, multiple=max(title.multiple, said.multiple))


def _named(indicator: str, rest: str) -> Title:
    return _read(rest)._replace(topics=(indicator,), about_hiv="_" in indicator)


def _split_remark(text: str) -> tuple[str, str]:
    """A remark is labelled as one, or is whatever follows the sentence that names the topic."""
    if match := re.search(known.REMARK, text):
        return _split_remark(text[: match.start()])[0], text[match.end() :]
    for match in re.finditer(_SENTENCE_END, text):
        before, after = text[: match.start()], text[match.end() :]
        topics = set(_topics(words(before))) - {"population"}
        # "People living with HIV - on ART" is one title.
        goes_on = re.match(r"(?i)(among|of|in|on|who)\b", after) or (
            topics <= known.WIDE_TOPICS and len(after.split()) < 5
        )
        if topics and not goes_on and (_topics(words(after)) or len(after.split()) > 5):
            return before, after
    return text, ""


def _read(text: str) -> Title:
    spaced = " ".join(re.sub(known.IDLE, " ", words(_units_in_words(text))).split())
    topics, declined = _subject(text, spaced)
    sex, group, rest = _people(_spelt_out(spaced, topics))
    for topic in topics:
        rest = re.sub(known.TOPICS[topic], " ", rest)
    subject, rest = re.sub(known.TOPICS["condom_use"], "", spaced), " ".join(rest.split())
    part = next((name for name, pattern in known.PARTS.items() if re.search(pattern, subject)), "estimate")
    per = _base(spaced)
    unscaled = re.sub("|".join([_STATED_BASE, *known.BASES.values()]), " ", rest)
    multiple = next((size for size, pattern in known.MULTIPLES.items() if re.search(pattern, unscaled)), 1)
    age = age_band(text)
    unknown, country = _unknown(unscaled, part, bool(age))
    about_hiv = bool(re.search(known.ABOUT_HIV, spaced))
    disease = bool(re.search(known.OTHER_DISEASE, spaced))
    if disease or re.search(known.OTHER_MEASURE, spaced):
        declined = UNUSED
    stranger = rf"(\w+ )?{unknown[0]}\b" if unknown else "$^"
    caused = rf"\b((prevalence|incidence) of|deaths (from|due to|by)) {stranger}|\b{stranger} deaths\b"
    narrowed = bool(topics and re.search(rf"\b(among(st)?|chez les) {stranger}", spaced))
    narrowed = narrowed or bool(topics and re.search(rf"{known.OTHER_PEOPLE}|^m$", " ".join(unknown)))
    is_loose = not about_hiv or not set(topics) <= set(INDICATORS)
    return Title(
        text,
        topics,
        age,
        sex,
        group,
        part,
        per,
        multiple,
        counted=bool(re.search(r"#|\b(numbers?|num|count|nombre|numero)\b", rest)),
        rate=bool(re.search(r"\b(rates?|taux|tasa|share|coverage)\b", rest)),
        about_hiv=about_hiv,
        country=country,
        declined=declined,
        unknown=unknown,
        doubtful=bool(topics and unknown) and bool(is_loose or re.search(rf"\b(in|at) {stranger}", spaced)),
        foreign=not about_hiv and (disease or bool(re.search(caused, spaced))),
        narrowed=narrowed,
    )


def _units_in_words(text: str) -> str:
    text = re.sub(r"/\s*(?=100\b|1[ ,.]?000|100[ ,.]?000|100k)", " per ", text.replace("‰", " per 1000 "))
    text = (
        re.sub(r"(?i)[(\[]\s*m\s*[)\]]", " millions ", text)
        if re.search(r"(?i)pop|pl\w*h|living", text)
        else text
    )
    return re.sub(known.THOUSANDS, " thousands ", text)


def _topics(spaced: str) -> tuple[str, ...]:
    """A denominator, as in "% of people living with HIV", names no topic."""
    subject = re.sub(_DENOMINATOR, "", spaced)
    found = []
    for name, pattern in known.TOPICS.items():
        subject, count = re.subn(pattern, " ", subject)
        found += [name] * bool(count)
    return tuple(found)


def _subject(text: str, spaced: str) -> tuple[tuple[str, ...], str]:
    """The topics, or why they make no indicator of ours."""
    topics = _topics(spaced)
    rivals = [topic for topic in topics if topic not in known.WIDE_TOPICS]
    cascade = {"viral_suppression", "know_status", "art_coverage"}
    if re.search(known.CONDITIONAL_SHARE, spaced) or len(cascade & set(rivals)) > 1:
        return topics, _CONDITIONAL
    if cascade & set(rivals) and (_base(spaced) > 100 or re.search(known.SHARE_OF_EVERYONE, spaced)):
        return topics, "a share of the whole population, not of people with HIV"
    # What stands in brackets explains the topic before them, and does not replace it.
    outside = _topics(re.sub(known.IDLE, " ", words(re.sub(r"\([^()]*\)", " ", text))))
    if len(rivals) > 1 and len(main := [topic for topic in outside if topic in rivals]) == 1:
        return (main[0], *(topic for topic in topics if topic != main[0])), ""
    return topics, f"it names both {rivals[0]} and {rivals[1]}" if len(rivals) > 1 else ""


def _spelt_out(spaced: str, topics: tuple[str, ...]) -> str:
    """After a count, m may be millions."""
    if topics:
        spaced = re.sub(r" [fw]$", " female", spaced)
        if topics[0] in READABLE and READABLE[topics[0]].scale != "count":
            spaced = re.sub(r" m$", " male", spaced)
    return re.sub(r"\bfsw\b", "female sex workers", spaced)


def _people(spaced: str) -> tuple[str, str, str]:
    """The sex, the group, and the words that are left."""
    groups, implied = [], ""
    for name, (pattern, sex) in known.GROUPS.items():
        spaced, count = re.subn(pattern, " ", spaced)
        if count:
            groups.append(name)
            implied = implied or sex
    if len(groups) > 1 and "key_populations" in groups:
        groups.remove("key_populations")
    if {"urban", "rural"} <= set(groups):
        groups = groups[:-2]
    named = [sex for sex, pattern in known.SEXES.items() if re.search(pattern, spaced)]
    is_both = len(named) > 1 or (not named and re.search(known.BOTH_SEXES, spaced))
    sex = "both" if is_both else named[0] if named else ""
    rest = re.sub("|".join([*known.SEXES.values(), known.BOTH_SEXES]), " ", spaced)
    return implied or sex, " & ".join(groups), rest


def _base(spaced: str) -> int:
    if stated := re.search(_STATED_BASE, spaced):
        return int(stated[1].replace(" ", "")) * (1000 if stated[2] else 1)
    return next((base for base, pattern in known.BASES.items() if re.search(pattern, spaced)), 0)


def _unknown(rest: str, part: str, has_age: bool) -> tuple[tuple[str, ...], str]:
    """The words that mean nothing to hivfit, or else the country that they name."""
    parts = known.PARTS.values() if part != "estimate" else ()
    rest = re.sub("|".join([*parts, *known.MULTIPLES.values()]), " ", " ".join(rest.split()))
    if has_age:
        rest = re.sub(r"\b(y|t|lt|ge|agegroup|yearsall)\b", " ", rest)
    unknown = tuple(word for word in re.findall(r"[^\W\d]+", rest) if word not in known.ORDINARY)
    name = " ".join(unknown)
    # Two letters left over are more likely a word than a code.
    country = country_code(name) if len(name) > 2 else None
    return ((), country) if country else (unknown, "")
