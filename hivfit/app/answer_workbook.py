"""The page's numbers as a workbook, with all that was said of them."""

import io
from collections.abc import Iterator

import pandas as pd

from hivfit import __version__
from hivfit.app.answer_view import BANDS, AnswerView
from hivfit.report import words as english
from hivfit.report.workbook import SafeWorkbook
from hivfit.tables import stacked

_PERCENT = [f"percent_{band}" for band in BANDS]
_COLUMNS = {
    "forecast": ["scenario", "line", "against", "indicator", "age", "unit", "year", *BANDS, "rests_on"],
    "averted": [
        "scenario",
        "against",
        "outcome",
        "age",
        "first_year",
        "last_year",
        *BANDS,
        *_PERCENT,
        "rests_on",
    ],
    "costs": [
        *("scenario", "against", "quantity", "first_year", "last_year", "mean", "median", "lower", "upper"),
        *("currency", "price_year", "discounted_to", "illustrative", "unpriced", "beyond_reach", "rests_on"),
    ],
    "r0": ["name", "median", "likely_lower", "likely_upper"],
}


def _about(view: AnswerView) -> Iterator[tuple[str, str]]:
    words, country = view.words, view.country
    yield words.phrase("country"), words.country(country.area)
    yield words.phrase("model"), words.name(country.report.model_titles[view.question.model])
    yield "hivfit", __version__
    general = [*view.alerts, words.phrase("preamble"), words.phrase("columns_note"), *view.cautions]
    general += [words.phrase("trust_scenarios"), *[words.phrase("counts_per_head")] * bool(view.per_head)]
    general += [words.phrase("unlike_models")] * view.compares_unlike
    yield from (("", text) for text in general)
    for shown in (view.current, *view.pins):
        texts = [shown.problem, *shown.cautions]
        if shown.answer and shown.answer.averted:
            texts = [shown.what_if.described(words), *texts, *view.notes(shown.answer)]
        yield from ((shown.title, text) for text in texts if text)


def _tables(view: AnswerView) -> Iterator[tuple[str, pd.DataFrame]]:
    period = {"first_year": view.first, "last_year": view.last}
    for shown, answer in view.answered:
        labels = {"scenario": shown.title, "against": shown.what_if.against}
        for line, frames in (("reference", answer.references), ("scenario", answer.curves)):
            for indicator, frame in frames.items():
                unit = english.unit(indicator, view.country.counts_known)
                yield "forecast", frame.assign(**labels, line=line, unit=unit)
        yield "averted", pd.DataFrame(answer.averted).assign(**labels, **period)
        in_period = [
            line | period | {"discounted_to": None} if line["quantity"] == "spending_in_period" else line
            for line in answer.costs
        ]
        yield "costs", pd.DataFrame(in_period).assign(**labels)
    if view.r0:
        yield "r0", pd.DataFrame(view.r0["posteriors"])


def workbook(view: AnswerView) -> bytes:
    book, tables = SafeWorkbook(), list(_tables(view))
    about = book.sheet("about", ["subject", "note"], [40, 160])
    for line in _about(view):
        book.append(about, line)
    for name, columns in _COLUMNS.items():
        if len(table := stacked([frame for own, frame in tables if own == name])):
            sheet = book.sheet(name, columns, [18] * len(columns))
            for values in table.reindex(columns=columns).astype(object).to_numpy():
                book.append(sheet, values)
    book.book.save(content := io.BytesIO())
    return content.getvalue()
