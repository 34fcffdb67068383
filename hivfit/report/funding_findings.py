"""What a change of funding leaves: the gap, what the best plan protects, and the infections and deaths."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from hivfit.report.budget_figures import BudgetFigures, grant_end
from hivfit.report.canvas import Figure
from hivfit.report.findings import Finding, FindingWriter
from hivfit.results.terms import OK, OPTIMAL

_MOST_PROTECTED, _DEEP_CUT, _ART_KEPT = 3, 0.5, 0.99


class FundingFindings(FindingWriter):
    @property
    def _names(self) -> list[str]:
        return list(
            dict.fromkeys(line["funding"] for line in self.selection.of_planning_model("funding_impact"))
        )

    def figures(self) -> Iterable[Figure]:
        return map(BudgetFigures(self.selection, self.language).funding, self._names)

    def funding(self) -> Finding | None:
        """The first in the config leads."""
        cases = [*map(self._case, self._names)]
        return replace(cases[0], cases=cases) if cases else None

    def _case(self, name: str) -> Finding:
        planned = self.selection.of_planning_model("funding", funding=name, plan=OPTIMAL)
        impacts = self.selection.of_planning_model("funding_impact", funding=name, plan=OPTIMAL)
        last = [line for line in planned if line["year"] == grant_end(impacts)]
        first = last[0]
        gap = self.quote.value(
            "funding_gap", "funding", first, "gap", lambda gap: self.language.number(abs(gap))
        )
        today = first["available"] + first["gap"]
        change = "same" if abs(first["gap"]) < 1e-9 * today else "gap" if first["gap"] > 0 else "gain"
        title = self.phrase(
            f"funding_{change}",
            name=self.phrase("quoted", text=first["funding_title"]),
            gap=f"{gap} {first['currency']}",
            year=first["year"],
        )
        ends = sorted({line["last_year"] for line in impacts})
        sentences = [
            self._remaining({line["outcome"]: line for line in impacts if line["last_year"] == end})
            for end in ends
        ]
        deaths = [line for line in impacts if line["outcome"] == "deaths"][-1]
        sentences += self._priorities(last) if change == "gap" else []
        sentences.append(
            self.phrase("funding_as_funded", last=ends[-1], deaths=self._change(deaths, "gain_median"))
        )
        lowest, warnings = min(planned, key=lambda line: line["on_art"]), []
        if lowest["on_art"] < _ART_KEPT and change == "gap":
            share = self.quote.share("funding_on_art", "funding", lowest, "on_art")
            warnings.append(self.phrase("funding_loses_art", share=share))
            warnings.append(self.phrase("warn_art_loss"))
        fixed = self.selection.of_planning_model("spending", overhead=True, proportional=False)
        warnings += [
            self.phrase_if(any(line["shortfall"] for line in planned), "funding_short"),
            self.phrase_if(fixed and change == "gap", "funding_fixed_overheads"),
        ]
        converged = first["status"] == OK and first["converged"]
        return self.finding(
            "funding", title, sentences, warnings, converged=converged, figure=f"funding_{name}"
        )

    def _change(self, line: dict[str, Any], column: str) -> str:
        name = f"funding_{column.removesuffix('_median')}"
        number = self.quote.value(
            name, "funding_impact", line, column, lambda value: self.language.number(abs(value))
        )
        return self.phrase("funding_more" if line[column] >= 0 else "funding_fewer", number=number)

    def _remaining(self, by_outcome: dict[str, dict[str, Any]]) -> str:
        fields = {
            name: self.quote.number("funding_remain", "funding_impact", line)
            for name, line in by_outcome.items()
        }
        fields |= {f"more_{name}": self._change(line, "added_median") for name, line in by_outcome.items()}
        period = by_outcome["deaths"]
        fields |= {
            end: self.quote.number(f"funding_added_{end}", "funding_impact", period, f"added_{end}")
            for end in ("lower", "upper")
        }
        return self.phrase("funding_remain", first=period["first_year"], last=period["last_year"], **fields)

    def _priorities(self, lines: list[dict[str, Any]]) -> list[str]:
        def kept(line: dict[str, Any]) -> float:
            return float(line["spend"] / line["spend_today"])

        paid = sorted(
            (line for line in lines if line["spend_today"] and not line["overhead"]), key=kept, reverse=True
        )
        protected = [line for line in paid if kept(line) >= _DEEP_CUT * kept(paid[0]) > 0][:_MOST_PROTECTED]
        cut = [line for line in paid if kept(line) < _DEEP_CUT]
        return [
            self.phrase_if(protected, "funding_protects", programmes=self.programmes(protected)),
            self.phrase_if(cut, "funding_stops", programmes=self.programmes(cut)),
        ]
