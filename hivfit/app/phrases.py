"""The report's wording, with the app's own added."""

from functools import cache
from pathlib import Path

import yaml

from hivfit.errors import HivfitError
from hivfit.report.language import Language

LANGUAGES = ("en", "fr")


class AppLanguage(Language):
    """`page` has the phrases that the browser fills in itself."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        own = yaml.safe_load(
            (Path(__file__).with_name("wording") / f"{code}.yaml").read_text(encoding="utf-8")
        )
        self.page: dict[str, str] = own.pop("page")
        self.phrases |= own | self.page | {"names": self.phrases["names"] | own["names"]}

    def quoted(self, *titles: str) -> str:
        return "; ".join(self.phrase("quoted", text=self.name(title)) for title in titles)

    def label(self, english: str) -> str:
        """Of a lever or an indicator, to start a line."""
        text = self.name(english)
        return text[:1].upper() + text[1:]


app_language = cache(AppLanguage)


class ControlError(HivfitError):
    """Mistakes, each by the name of the control that has it."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__(" ".join(messages.values()))
        self.messages = messages
