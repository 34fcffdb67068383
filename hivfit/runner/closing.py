"""What a run says when it ends."""

from pathlib import Path

from hivfit.files import read_json

_MOST_NOTES = 12


def closing_lines(countries: list[str], took: str) -> list[str]:
    """A run that was asked for only some files may have made no report."""
    paths = (Path("results", folder, "headline.json") for folder in countries)
    headlines = [read_json(path) for path in paths if path.exists()]
    if not Path("results/index.html").exists():
        return [f"Done in {took}. The files are in results/."]
    statuses = [status for headline in headlines for status in headline["statuses"].values()]
    notes = [
        f"  {headline['name']}: {note}" for headline in headlines for note in headline.get("attention", ())
    ]
    more = [f"  And {len(notes) - _MOST_NOTES} more, in the index."] * (len(notes) > _MOST_NOTES)
    counted = sum("case_estimates" in headline for headline in headlines)
    made = [
        f"{what} for {count} {'country' if count == 1 else 'countries'}"
        for what, count in (
            ("a report and a brief", len(headlines) - counted),
            ("a report on case reports", counted),
        )
        if count
    ]
    return [
        f"Done in {took}. {statuses.count('ok')} of {len(statuses)} fits converged.",
        f"Made: {', '.join(made) or 'no report'}, and the tables in results/summary/, with results.xlsx.",
        *(["Needs attention:", *notes[:_MOST_NOTES], *more] if notes else []),
        "Open results/index.html",
    ]
