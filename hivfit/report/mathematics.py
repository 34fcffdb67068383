"""A declaration's equations as MathML, which browsers typeset with no script or font download."""

import re

import sympy as sp
from markupsafe import Markup

from hivfit.analysis.formula import formula
from hivfit.models.equations import Form, counted
from hivfit.models.parts import Flow


def _typeset(expression: sp.Expr) -> str:
    decimals = {r: sp.Float(r, 6) for r in expression.atoms(sp.Rational) if r.q > 10}
    markup = sp.mathml(expression.xreplace(decimals), printer="presentation")
    # A little space keeps names of several letters apart.
    markup = markup.replace("<mo>-</mo>", "<mo>−</mo>").replace(
        "<mo>&InvisibleTimes;</mo>", '<mspace width="0.2em"/>'
    )
    return re.sub(r"<mo>([()])</mo>", r'<mo stretchy="false">\1</mo>', markup)


def _line(left: str, right: str) -> Markup:
    """Symbols are checked identifiers, so nothing here needs escaping."""
    return Markup(f'<math displaystyle="true">{left}<mo>=</mo>{right}</math>')


def forces(form: Form) -> dict[Flow, sp.Symbol]:
    """A short name for each distinct force of infection."""
    infections = [flow for flow in form.flows if flow.kind == "infection"]
    rates = list(dict.fromkeys(flow.rate for flow in infections))
    return {
        f: sp.Symbol(f"lambda_{rates.index(f.rate) + 1}" if len(rates) > 1 else "lambda") for f in infections
    }


def equations(form: Form) -> list[Markup]:
    """What flows in, less what flows out, for each state."""
    names, model = forces(form), form.model
    lines = list(
        dict.fromkeys(_line(_typeset(symbol), _typeset(flow.rate)) for flow, symbol in names.items())
    )
    for state in model.symbols():
        arriving = [names.get(f, f.rate) * (f.source or 1) for f in form.flows if f.target == state]
        leaving = sp.Add(*(names.get(flow, flow.rate) for flow in form.flows if flow.source == state))
        right = "<mo>+</mo>".join(_typeset(sp.sympify(term)) for term in arriving)
        if leaving != 0:
            right += f"<mo>−</mo>{_typeset(sp.Mul(leaving, state, evaluate=False))}"
        lines.append(
            _line(
                f"<mfrac><mrow><mi>d</mi>{_typeset(state)}</mrow><mrow><mi>d</mi><mi>t</mi></mrow></mfrac>",
                right,
            )
        )
    return [*lines, _line("<mi>N</mi>", "<mo>+</mo>".join(map(_typeset, counted(model))))]


def r_formula(form: Form) -> list[Markup]:
    found = formula(form)
    if found is None:
        return []
    return [
        _line("<mi>ℛ</mi>", _typeset(found.expression)),
        *(_line(*map(_typeset, item)) for item in found.where.items()),
    ]
