"""What the app writes in a working folder, and whom it lets in."""

import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from running import COMMAND, HOSTILE, ROOT, slow
from served_app import CONFIG, SYNTHETIC_CSV, change, contents

from hivfit.app.config_saving import with_scenarios
from hivfit.app.guards import TOKEN_HEADER
from hivfit.app.uploads import plain_name
from hivfit.data.folder import read_country

ADDED = {"new": {"title": "A: b # c", "start": 2027, "on_art": {2028: 5}}}


@pytest.mark.parametrize(
    "text",
    [
        (ROOT / "config/config.yaml").read_text(),
        CONFIG.replace("\n", "\r\n"),
        "seed: 1  # no scenarios, and no last line end",
        "scenarios:  # none yet\nseed: 1\n",
        "scenarios: {}  # none yet\nseed: 1\n",
        "scenarios: {old: {prep: 0.1}}  # one\n",
        "scenarios:\n    old:\n        combine:\n        - a  # é\n\n# next\nseed: 1\n",
        "scenarios:\n  old:\n    title: |\n      two\n      lines\nseed: 1\n",
        "scenarios:\n  old: &same {prep: 0.1}\n  other: {prep: 0.2}\n  copy: *same\nseed: 1\n",
    ],
)
def test_a_scenario_is_added_to_any_layout_and_every_comment_stays(text):
    before, written = yaml.safe_load(text), with_scenarios(text, ADDED)
    assert yaml.safe_load(written) == before | {"scenarios": (before.get("scenarios") or {}) | ADDED}
    assert all(line[line.index("#") :] in written for line in text.splitlines() if "#" in line)
    assert "\r\n" not in text or written.count("\n") == written.count("\r\n")


def test_saving_adds_lines_and_changes_none_and_never_replaces_a_scenario(served):
    question = served.question(change("prep", 10), change("condom_use", 65.5, start=2028), title="Condoms")
    assert served.api("save", question)["names"] == [
        "condoms_2_part_1",
        "condoms_2_part_2",
        "condoms_2",
    ]
    lines = served.config.read_text().splitlines(keepends=True)
    assert "".join(line for line in lines if "condoms_2" not in line) == CONFIG
    assert yaml.safe_load("".join(lines))["scenarios"]["condoms_2_part_2"]["condom_use"] == 0.655
    saved = served.config.read_bytes()
    for refused in (
        question,
        served.question(change("prep", 10)),
        served.question(change("prep", 200), title="B"),
    ):
        assert served.send("/api/save", refused).status_code == 422
    assert served.config.read_bytes() == saved


def test_saves_from_several_tabs_are_all_kept_with_their_titles_as_typed(served):
    titles = [HOSTILE, "a: {b} # c", "é\"'", "null"]
    with ThreadPoolExecutor() as pool:
        list(
            pool.map(
                lambda title: served.api("save", served.question(change("prep", 10), title=title)), titles
            )
        )
    assert set(titles) < {
        one.get("title") for one in yaml.safe_load(served.config.read_text())["scenarios"].values()
    }


def test_a_save_that_is_cut_short_or_cannot_be_made_leaves_the_config_as_it_was(served, monkeypatch):
    question = served.question(change("prep", 10), title="Own")
    served.config.write_text(json_like := '{"models": ["structured", "viral_load"], "horizon": 2031}\n')
    assert "Add this under scenarios yourself" in served.send("/api/save", question).json()["error"]
    assert served.config.read_text() == json_like
    served.config.write_text(CONFIG)
    before = contents(served.path)

    def full_disk(path, content):
        path.write_text(content.decode()[:20])
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full_disk)
        assert "Free some disk space" in served.send("/api/save", question).json()["error"]
    assert contents(served.path) == before


def test_files_are_shown_before_anything_is_written_and_then_added(served):
    before, upload = contents(served.path), served.upload("synthetic.csv", SYNTHETIC_CSV + "1990,<0.1\n")
    preview = served.api("preview", upload | {"country": "Zambia"})
    (series,) = preview["series"]
    assert (
        series["dots"][0] == [1995, 2]
        and series["censored"] == "<0.1 (1990)"
        and "ZMB.csv" in preview["outcome"]
    )
    assert any(note.startswith("synthetic.csv: prevalence has no age band") for note in preview["notes"])
    assert contents(served.path) == before
    assert served.api("add", upload | {"country": "Zambia"})["country"] == "ZMB"
    assert len(read_country(Path("data/countries/ZMB.csv")).table) == 7
    assert not served.api("folder")["countries"][1]["fitted"]


@pytest.mark.parametrize(
    "text", [SYNTHETIC_CSV, "year,circumcision (%)\n2001,80\n"], ids=["differs", "extends"]
)
def test_a_file_that_exists_changes_only_with_consent_to_that_very_file_and_is_kept(served, text):
    kenya = Path("data/countries/KEN.csv")
    upload = served.upload("synthetic.csv", text) | {"country": "Kenya"}
    version = served.api("preview", upload)["version"]
    kenya.write_bytes(old := b"".join(kenya.read_bytes().splitlines(keepends=True)[:-1]))
    for agreed in ("", version):
        assert "agreed" in served.send("/api/add", upload | {"agreed": agreed}).json()["controls"]
    assert kenya.read_bytes() == old
    served.api("add", upload | {"agreed": served.api("preview", upload)["version"]})
    assert kenya.read_bytes() != old == Path("data/countries/replaced/KEN.1.csv").read_bytes()


def test_several_areas_need_a_choice_and_too_few_years_are_told_before_a_fit(served):
    upload = served.upload("synthetic.csv", "country,year,prevalence (%)\nZambia,2000,5\nMalawi,2000,6\n")
    preview = served.api("preview", upload)
    assert preview["needs_area"] and dict(preview["areas"]) == {"ZMB": "Zambia", "MWI": "Malawi"}
    assert served.send("/api/add", upload).status_code == 422
    assert "Add more years" in served.api("preview", upload | {"country": "MWI"})["unfittable"]


@pytest.mark.parametrize(
    "name", ["../../Snakefile.csv", "..\\..\\x.csv", "/tmp/x.csv", "...csv", "nul.csv", "C:x.csv"]
)
def test_a_files_name_chooses_no_path(served, name):
    before, key = contents(served.path), served.upload(name, SYNTHETIC_CSV)["upload"]
    assert [path.name for path in (served.uploads / key).iterdir()] == [plain_name(name)]
    assert not set(plain_name(name)) & set("/\\:") and contents(served.path) == before


def test_only_data_files_are_taken_and_only_up_to_the_limit(served, monkeypatch):
    for name in ("model.py", "data.csv.py", "config.yaml", "no_suffix"):
        assert "not a data file" in served.send("/api/upload", files={"files": (name, b"1")}).json()["error"]
    monkeypatch.setattr("hivfit.app.routes.MOST_UPLOAD_BYTES", 10**6)
    assert served.upload("under.csv", "1" * 900_000)
    response = served.send("/api/upload", files={"files": ("over.csv", b"1" * 1_200_000)})
    assert response.status_code == 413 and "limit of 1 MB" in response.json()["error"]


def test_nothing_is_served_without_the_token_or_to_another_host_or_origin(served):
    own, port = {TOKEN_HEADER: served.token}, served.root.rpartition(":")[2]
    cookie = {
        "Cookie": served.send(f"/?token={served.token}", headers={}).headers["Set-Cookie"].partition(";")[0]
    }
    refused = [{}, {TOKEN_HEADER: "wrong"}, own | {"Host": f"example.org:{port}"}, own | {"Origin": "null"}]
    refused += [own | {"Origin": "https://example.org"}, own | {"Origin": "http://127.0.0.1:1"}]
    question, before = served.question(change("prep", 10), title="Own"), contents(served.path)
    for headers in refused:
        for path in ("/", "/static/main.js", "/results/KEN/forecast.json", "/api/folder"):
            assert served.send(path, headers=headers).status_code == 403
    for headers in (*refused, cookie):
        assert served.send("/api/save", question, headers=headers).status_code == 403
    assert contents(served.path) == before
    assert (
        served.send("/", headers=cookie).ok
        and served.send("/api/folder", headers=own | {"Origin": served.root}).ok
    )


def test_only_results_are_served_and_a_country_is_never_a_path(served):
    assert served.send("/results/KEN/forecast.json").ok
    assert served.send("/results/..%2Fconfig%2Fconfig.yaml").status_code == 404
    for name in ("controls", "run"):
        assert "unknown country" in served.send(f"/api/{name}", {"country": "../results/KEN"}).json()["error"]
    assert served.send("/api/answer", ["no question"]).status_code == 422


def test_a_mistake_in_the_config_is_told_and_the_app_goes_on_once_it_is_mended(served):
    served.config.write_text(CONFIG + "horizn: 2035\n")
    assert served.send("/").ok and "Did you mean 'horizon'" in served.send("/api/folder").json()["error"]
    served.config.write_text(CONFIG)
    assert served.api("folder")["countries"][0]["fitted"]


@slow
def test_the_command_explains_a_wrong_folder_and_a_port_that_is_taken(tmp_path):
    def said(*options):
        done = subprocess.run(
            [*COMMAND[:-1], "app", *options], cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert done.returncode and "Traceback" not in done.stderr
        return done.stderr

    assert "hivfit init" in said()
    (tmp_path / "Snakefile").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another" in said("--no-browser", "--port", str(taken.getsockname()[1]))


def test_a_file_that_now_has_case_reports_alone_is_not_answered_from_its_earlier_fits(served):
    counts = "".join(f"{year},{900 + year % 7}\n" for year in range(2005, 2020))
    Path("data/countries/KEN.csv").write_text("year,diagnoses\n" + counts)
    (country,) = served.api("folder")["countries"]
    assert country["counted"] and not country["fitted"]
    refusal = served.send("/api/answer", served.question(change("prep", 10)))
    assert not refusal.ok and "case reports alone" in refusal.text
