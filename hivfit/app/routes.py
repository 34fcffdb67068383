"""The page, the reports, and the questions that the page asks."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, current_app, render_template, request, send_from_directory
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from hivfit import __version__, report
from hivfit.app.answer_view import AnswerView
from hivfit.app.answer_workbook import workbook
from hivfit.app.budget_view import BudgetQuestion, budget_view
from hivfit.app.config_saving import save_scenario
from hivfit.app.country_controls import country_controls
from hivfit.app.fitted_country import RESULTS
from hivfit.app.guards import guard
from hivfit.app.new_country import NewCountry, ReadingChoices
from hivfit.app.phrases import LANGUAGES, AppLanguage, ControlError, app_language
from hivfit.app.services import Services
from hivfit.app.turns import SupersededError
from hivfit.app.uploads import MOST_UPLOAD_BYTES, SUFFIXES
from hivfit.app.what_if import LONGEST_TITLE, MOST_CHANGES, MOST_PINS, Question, Text
from hivfit.data.request import COLUMN_ROLES
from hivfit.data.units import UNITS
from hivfit.errors import HivfitError
from hivfit.indicators import READABLE
from hivfit.setting_checks import Section, validated
from hivfit.settings import Strict

Json = dict[str, Any]
_MOST_JSON_BYTES, _FORM_BYTES = 200_000, 100_000
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
routes = Blueprint("hivfit", __name__)


class CountryChoice(Strict):
    country: Text


def create_app(services: Services, port: int, token: str) -> Flask:
    """For the working folder that is the current directory."""
    app = Flask("hivfit.app")
    app.config.update(SERVICES=services, TOKEN=token, MAX_CONTENT_LENGTH=_MOST_JSON_BYTES)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, port, token)
    app.register_blueprint(routes)
    return app


def _services() -> Services:
    return current_app.config["SERVICES"]


def _words() -> AppLanguage:
    """In the language asked for, or else the config's."""
    code = request.args.get("lang")
    with suppress(HivfitError):
        code = code or _services().folder.raw_config().get("language")
    return app_language(code if code in LANGUAGES else LANGUAGES[0])


def _given(kind: type[Section]) -> Section:
    return validated(kind, request.get_json())


@routes.get("/")
def page() -> str:
    words = _words()
    limits = {"pins": MOST_PINS, "changes": MOST_CHANGES, "title": LONGEST_TITLE, "bytes": MOST_UPLOAD_BYTES}
    indicators = [[name, words.label(one.label)] for name, one in READABLE.items()]
    setup = {
        "token": current_app.config["TOKEN"],
        "phrases": words.page | {"preamble": words.phrase("preamble")},
        "limits": limits,
        "indicators": indicators,
        "roles": [[role, words.phrase(f"role_{role}")] for role in COLUMN_ROLES],
    }
    content = {"setup": setup, "units": UNITS, "suffixes": SUFFIXES, "version": __version__}
    return render_template("page.html", code=words.code, say=words.phrase, **content)


@routes.get("/shared/<any('style.css', 'band_chart.js'):name>")
def shared_with_report(name: str) -> Response:
    return send_from_directory(Path(report.__file__).with_name("static"), name)


@routes.get("/results/<path:name>")
def result(name: str) -> Response:
    return send_from_directory(RESULTS.absolute(), name)


@routes.get("/api/folder")
def folder() -> Json:
    held, words = _services().folder, _words()
    held.config()
    countries = [
        {
            "key": key,
            "name": words.country(file.country),
            "error": file.error,
            "fitted": not file.error and held.is_fitted(key),
            "counted": file.counted,
            "report": held.has_report(key),
        }
        for key, file in held.files().items()
    ]
    return {
        "countries": countries,
        "examples": [{"key": key, "name": words.country(key)} for key in held.examples()],
    }


@routes.post("/api/controls")
def controls() -> Json:
    with _services().turns.taken():
        return country_controls(_services().folder.country(_given(CountryChoice).country), _words())


@routes.post("/api/answer")
def answer() -> Json:
    question = _given(Question)
    with _services().turns.taken(question.tab, question.serial) as checkpoint:
        return AnswerView(
            _services().folder.country(question.country), question, _words(), checkpoint
        ).as_json()


@routes.post("/api/workbook")
def answer_as_workbook() -> Response:
    question = _given(Question).model_copy(update={"draft": False})
    with _services().turns.taken() as checkpoint:
        view = AnswerView(_services().folder.country(question.country), question, _words(), checkpoint)
        return Response(workbook(view), mimetype=_XLSX)


@routes.post("/api/save")
def save() -> Json:
    question, words = _given(Question), _words()
    with _services().turns.taken():
        country = _services().folder.country(question.country)
        question.scenario.check(country, words)
        return {"names": list(save_scenario(question.scenario, country.settings.horizon, words))}


@routes.post("/api/budget")
def budget() -> Json:
    question = _given(BudgetQuestion)
    with _services().turns.taken(question.tab, question.serial):
        _services().folder.make_room()
        return budget_view(_services().folder.country(question.country), question.amount, _words())


@routes.post("/api/upload")
def upload() -> Json:
    request.max_content_length = MOST_UPLOAD_BYTES + _FORM_BYTES
    return {"upload": _services().uploads.store(request.files.getlist("files"), _words())}


def _new_country() -> NewCountry:
    choices, words = _given(ReadingChoices), _words()
    _services().folder.make_room()
    return NewCountry(_services().uploads.paths(choices.upload, words), choices, words)


@routes.post("/api/preview")
def preview() -> Json:
    with _services().turns.taken():
        return _new_country().preview()


@routes.post("/api/add")
def add() -> Json:
    with _services().turns.taken():
        _services().workflow.check_idle(_words())
        return _new_country().add()


@routes.get("/api/run")
def run_state() -> Json:
    return _services().workflow.as_json(_words())


@routes.post("/api/run")
def start_run() -> Json:
    services, key = _services(), _given(CountryChoice).country
    services.workflow.check_idle(_words())
    if key in services.folder.examples():
        services.folder.add_example(key)
    services.workflow.start(key, services.folder.countries_to_run(key), _words())
    return run_state()


@routes.post("/api/cancel")
def cancel_run() -> Json:
    _services().workflow.cancel()
    return run_state()


@routes.app_errorhandler(Exception)
def explained(error: Exception) -> tuple[Json, int] | Response:
    if isinstance(error, SupersededError):
        return {"superseded": True}, 200
    if isinstance(error, ControlError):
        return {"error": str(error), "controls": error.messages}, 422
    if isinstance(error, HivfitError):
        return {"error": str(error)}, 422
    if isinstance(error, RequestEntityTooLarge) and request.endpoint == "hivfit.upload":
        return {"error": _words().phrase("too_large", megabytes=MOST_UPLOAD_BYTES // 10**6)}, 413
    if isinstance(error, HTTPException):
        if request.path.startswith("/api/"):
            return {"error": error.description}, error.code or 400
        return Response(error.description, error.code, mimetype="text/plain")
    current_app.logger.exception("This is a fault in hivfit.")
    return {"error": _words().phrase("fault", error=f"{type(error).__name__}: {error}")}, 500
