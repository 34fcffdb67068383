"""The app, in this process on stored fits or in its own as a user would start it."""

import re
import shutil
import socket
import subprocess
import threading
from contextlib import chdir, contextmanager
from pathlib import Path

import requests
from running import COMMAND
from werkzeug.serving import WSGIRequestHandler, make_server

from hivfit.app.guards import TOKEN_HEADER
from hivfit.app.routes import create_app
from hivfit.app.services import Services
from hivfit.runner.config_file import CONFIG_FILE, read_config_file
from hivfit.runner.job_provenance import provenance_path, write_provenance
from hivfit.runner.plan import Job, Plan
from hivfit.runner.workspace import create_workspace
from hivfit.tables import write_tables

CONFIG = """\
# A comment at the top.
models: [structured, viral_load]    # and one beside a key
horizon: 2031
forecast_draws: 100
scenarios:
  # The first scenario.
  condoms: {start: 2027, condom_use: 0.7}
  shock: {start: 2027, end: 2028, art_lost: 0.2}

# About costs.
costs: {discount: 0.03}
"""
SHEET = "by_country: {KEN: {budgets: {spending: data/spending/KEN.csv}}}\n"
SYNTHETIC_CSV = "year,prevalence (%)\n" + "".join(
    f"{year},{value}\n" for year, value in zip(range(1995, 2025, 5), (2, 4.5, 5, 4.4, 3.9, 3.3), strict=True)
)


def change(lever, level, form="percent", start=2027, **others):
    return {"lever": lever, "level": level, "form": form, "start": start, **others}


def contents(folder):
    """Of the files that are the user's own."""
    paths = (path for name in ("config", "data") for path in (folder / name).rglob("*"))
    return {path: path.read_bytes() for path in paths if path.is_file()}


class Client:
    def connect(self, root, token):
        self.root, self.token, self.address = root, token, f"{root}/?token={token}"

    def send(self, path, body=None, **options):
        options.setdefault("headers", {TOKEN_HEADER: self.token})
        method = "GET" if body is None and "files" not in options else "POST"
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, self.root + path, json=body, timeout=600, **options)

    def api(self, name, body=None, **options):
        response = self.send(f"/api/{name}", body, **options)
        assert response.ok, response.text
        return response.json()

    def question(self, *changes, model="ensemble", title="", against="baseline", country="KEN", **others):
        scenario = {"title": title, "against": against, "changes": changes}
        return {"country": country, "model": model, "scenario": scenario, **others}

    def answer(self, *changes, **others):
        return self.api("answer", self.question(*changes, **others))

    def upload(self, name, text):
        return self.api("upload", files={"files": (name, text.encode())})


class _Quiet(WSGIRequestHandler):
    def log(self, *_):
        pass


class ServedFolder(Client):
    def __init__(self, scratch):
        self.path, self.uploads = scratch / "work", scratch / "uploads"
        self.config = self.path / CONFIG_FILE
        self.uploads.mkdir()
        create_workspace(self.path)
        for code in ("NGA", "ETH", "TZA"):
            (self.path / f"data/countries/{code}.csv").unlink()
        self.config.write_text(CONFIG)
        self._original = contents(self.path)

    def write_results(self, report, fits):
        """As the workflow would have."""
        with chdir(self.path):
            plan = Plan(read_config_file(Path(CONFIG_FILE)))
            for fit, result in zip(fits, report.results, strict=True):
                folder, job = Path("results/KEN", result.name), Job("KEN", result.name)
                fit.save(folder / "posterior.nc")
                write_tables(folder / "tables.json", result.tables)
                provenance = Path(provenance_path(f"posterior/KEN/{result.name}"))
                write_provenance(provenance, plan.fit_hash(job), [folder / "posterior.nc"])
            write_tables(Path("results/KEN/forecast.json"), report.outlooks[0])

    def restore(self):
        now = contents(self.path)
        for path in now.keys() - self._original.keys():
            path.unlink()
        for path, content in self._original.items():
            if now.get(path) != content:
                path.write_bytes(content)
        shutil.rmtree(self.path / "data/countries/replaced", ignore_errors=True)

    @contextmanager
    def serving(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            port = listener.getsockname()[1]
            self.connect(f"http://127.0.0.1:{port}", "a-token-for-tests")
            app = create_app(Services(self.uploads), port, self.token)
            server = make_server("127.0.0.1", port, app, True, request_handler=_Quiet, fd=listener.fileno())
            threading.Thread(target=server.serve_forever, daemon=True).start()
            yield
            server.shutdown()


@contextmanager
def started(folder):
    """`hivfit app` in a folder. Its process is the client's `process`."""
    command = [*COMMAND[:-1], "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            client = Client()
            client.connect(*re.search(r"(http://\S+)/\?token=(\S+)", process.stdout.readline()).groups())
            client.process = process
            yield client
        finally:
            process.terminate()
