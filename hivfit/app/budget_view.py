"""The best plan for a yearly total, from the country's own spending sheet, in the report's words."""

from dataclasses import replace
from typing import Any

from hivfit.app.answer_cautions import alerts
from hivfit.app.fitted_country import FittedCountry
from hivfit.app.memory import tidy_if_large
from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.app.what_if import Text
from hivfit.economics.allocation import allocate
from hivfit.economics.money_settings import check_money
from hivfit.errors import HivfitError
from hivfit.inference.storage.result import Fit
from hivfit.report.budget_findings import BudgetFindings
from hivfit.report.words import missing
from hivfit.results.terms import OPTIMAL, UNPLANNED
from hivfit.settings import Strict
from hivfit.tables import Tables, rows


class BudgetQuestion(Strict):
    """With no `amount`, it is for today's spending."""

    country: Text
    amount: float | None = None
    tab: Text = ""
    serial: int = 0


def _tables(country: FittedCountry, fit: Fit, amount: float | None, words: AppLanguage) -> Tables:
    if amount is not None and amount <= 0:
        raise ControlError({"amount": words.phrase("give_amount")})
    totals = {"multiples": [1.0], "amounts": []} if amount is None else {"multiples": [], "amounts": [amount]}
    budgets = country.money.budgets.model_copy(update=totals | {"goals": {}, "funding": {}})
    money = country.money.model_copy(update={"budgets": budgets})
    try:
        check_money(money, country.settings.horizon, [fit.model])
    except HivfitError as error:
        raise ControlError({"amount": str(error)}) from None
    tables = allocate(fit, country.settings, money)
    tidy_if_large()
    return tables


def _programme(line: dict[str, Any], words: AppLanguage) -> dict[str, Any]:
    advice = words.phrase("advice_held" if line["overhead"] else f"advice_{line['advice'].replace(' ', '_')}")
    return {
        "title": words.name(line["title"]),
        "today": line["spend_today"],
        "planned": line["spend_final"],
        "today_text": words.number(line["spend_today"]),
        "planned_text": words.number(round(line["spend_final"])),
        "advice": advice + f" ({words.chance(line['p_advice'])})" * (not missing(line["p_advice"])),
    }


def budget_view(country: FittedCountry, amount: float | None, words: AppLanguage) -> dict[str, Any]:
    if not country.has_sheet:
        return {"unavailable": words.phrase("no_sheet", country=country.key)}
    if (fit := country.planning_fit) is None:
        return {"unavailable": words.phrase("no_planning_model")}
    if UNPLANNED in (tables := _tables(country, fit, amount, words)):
        return {"unavailable": words.phrase("budget_needs_population")}
    report = country.report
    headline = replace(report.headline, selection=replace(report.selection, tables=report.tables | tables))
    finding = BudgetFindings(headline, report.model_titles, report.titles, words).budget()
    assert finding
    plan = rows(tables["allocation"], plan=OPTIMAL)
    best, is_paid_for = plan[0], not plan[0]["shortfall"]
    # The report points to these, and the page gives them in place.
    notes = [line["note"] for line in rows(tables.get("spending_notes"))]
    caption = words.phrase(
        "plan_caption",
        model=words.quoted(fit.model.title),
        currency=best["currency"],
        first=best["start"],
        last=best["end"],
    )
    return {
        "title": finding.title if is_paid_for else words.phrase("total_too_small"),
        "against_today": _against_today(best, words) if is_paid_for and amount else "",
        "sentences": finding.sentences,
        "warnings": [text for text in finding.warnings if text != words.phrase("budget_notes")] + notes,
        "alerts": alerts(country, fit.model.name, words),
        "today": sum(line["spend_today"] for line in plan),
        "amount": best["amount"],
        "currency": best["currency"],
        "caption": caption,
        "programmes": [_programme(line, words) for line in plan if is_paid_for],
    }


def _against_today(plan: dict[str, Any], words: AppLanguage) -> str:
    """The finding's gain is over today's proportions of the same total, so it would hide the harm of a cut."""
    objective = plan["objective"]
    numbers = {part: words.number(plan[f"{objective}_{part}"]) for part in ("median", "lower", "upper")}
    return words.phrase("plan_against_today", outcome=words.phrase(f"outcome_{objective}"), **numbers)
