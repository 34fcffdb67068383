"""The units in which the page takes a level. A lever's own follow from what its key accepts in a scenario."""

from enum import StrEnum

from pydantic import TypeAdapter, ValidationError

from hivfit.interventions.lever import LARGEST_MULTIPLE, Lever, Unit
from hivfit.interventions.reach import acting_parameters
from hivfit.models.declaration import Model
from hivfit.models.parts import Replaced

# More than any country has.
MOST_PEOPLE = 2e9
MOST_VALUE = 1e6


class Form(StrEnum):
    PERCENT = "percent"
    MULTIPLE = "multiple"
    PEOPLE = "people"
    PERCENT_OF_UNINFECTED = "percent_of_uninfected"
    # Reached at the end of the ramp, and then held.
    PEOPLE_HELD = "people_held"
    # A parameter's own.
    VALUE = "value"

    @property
    def is_percent(self) -> bool:
        return self in (Form.PERCENT, Form.PERCENT_OF_UNINFECTED)

    @property
    def is_people(self) -> bool:
        return self in (Form.PEOPLE, Form.PEOPLE_HELD)


PARAMETER_FORMS = (Form.MULTIPLE, Form.VALUE)


def accepts(lever: type[Lever], level: object) -> bool:
    try:
        TypeAdapter(lever.valid_levels()).validate_python(level)
    except ValidationError:
        return False
    return True


def forms_of(lever: type[Lever]) -> list[Form]:
    plain = {Unit.SHARE: Form.PERCENT, Unit.MULTIPLE: Form.MULTIPLE, Unit.PEOPLE: Form.PEOPLE}[lever.unit]
    samples = [
        (plain, lever.largest),
        (Form.PEOPLE, {"people": 1}),
        (Form.PERCENT_OF_UNINFECTED, {"share": 1}),
        (Form.PEOPLE_HELD, {2030: 1}),
    ]
    return [form for form, level in samples if accepts(lever, level)]


def highest_level(form: Form, lever: type[Lever] | None = None) -> float:
    """In the page's units. With no lever, it is for a parameter."""
    if lever is None:
        return LARGEST_MULTIPLE if form is Form.MULTIPLE else MOST_VALUE
    if form.is_people:
        return MOST_PEOPLE
    return round(100 * lever.largest, 6) if form.is_percent else lever.largest


def movable_parameters(model: Model) -> list[str]:
    """Those of a model without strata that a scenario can set."""
    if model.splits:
        return []
    return [
        name
        for name, parameter in model.parameters.items()
        if name in acting_parameters(model)
        and name not in model.driven_rates
        and not isinstance(parameter.calibrated, Replaced)
    ]
