from pathlib import Path

import pytest
import synthetic
from typer.testing import CliRunner

from hivfit.cli import app
from hivfit.data.folder import COUNTRY_FOLDER, read_country, read_folder
from hivfit.errors import HivfitError

KENYA = COUNTRY_FOLDER / "KEN.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    COUNTRY_FOLDER.mkdir(parents=True)


def add(text, *options):
    Path("download.csv").write_text(text)
    return CliRunner().invoke(app, ["add", "download.csv", *options], catch_exceptions=False).stdout


def test_a_second_series_joins_the_first_and_a_repeat_changes_nothing():
    add("country,year,prevalence\nKenya,2001,5\nUganda,2001,6\n", "--country", "KE")
    add("year,art_coverage\n2010,30\n", "--country", "Kenya")
    assert read_country(KENYA).table["indicator"].tolist() == ["art_coverage", "prevalence"]
    assert "already has" in add("year,art_coverage\n2010,30\n", "--country", "KEN")
    assert [path.name for path in COUNTRY_FOLDER.iterdir()] == ["KEN.csv"]


def test_a_users_figures_are_replaced_only_when_told_and_are_kept():
    own, new = COUNTRY_FOLDER / "Kenya.csv", "year,prevalence\n2002,7\n2003,8\n"
    own.write_text(mine := "year,prevalence,my note\n2001,5,checked\n2002,6,\n")
    with pytest.raises(HivfitError, match="--overwrite"):
        add(new, "--country", "KEN")
    assert own.read_text() == mine and not KENYA.exists()
    add(new, "--country", "KEN", "--overwrite")
    assert read_country(KENYA).table["estimate"].tolist() == ["7", "8"] and not own.exists()
    assert (COUNTRY_FOLDER / "replaced/Kenya.1.csv").read_text() == mine


def test_all_takes_the_good_countries_and_names_the_bad():
    with pytest.raises(HivfitError, match="row 3"):
        add("country,year,prevalence\nKEN,2001,5\nUGA,2001,600\nWorld,2001,1\n", "--all")
    assert [path.name for path in COUNTRY_FOLDER.iterdir()] == ["KEN.csv"]


def test_the_folder_keeps_each_files_fault_to_itself():
    files = {
        "Zambia.csv": synthetic.minimal_csv(),
        "UGA.csv": "year,prevalence\n2001,5\n2002,6\n",
        "MWI.csv": "country,year,prevalence\nZWE,2001,5\n",
        "NAM.csv": "country,year,prevalence\n"
        + "".join(f"{c},{y},5\n" for c in ("NA", "ZA") for y in (2001, 2002, 2003)),
        "~$Zambia.xlsx": "a spreadsheet's lock",
    }
    for name, text in files.items():
        (COUNTRY_FOLDER / name).write_text(text)
    found = read_folder(COUNTRY_FOLDER, None)
    assert [key for key, file in found.items() if not file.error] == ["NAM", "ZMB"]
    assert "a fit needs 3" in found["UGA"].error and "holds ZWE" in found["MWI"].error
    assert list(read_folder(COUNTRY_FOLDER, ["zambia"])) == ["ZMB"]
    with pytest.raises(HivfitError, match="Did you mean Zambia"):
        read_folder(COUNTRY_FOLDER, ["Zambai"])
