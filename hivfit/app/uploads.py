"""Files that the user has dropped on the page. They stay outside the working folder."""

import re
import secrets
import shutil
import threading
from pathlib import Path

from werkzeug.datastructures import FileStorage

from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.data.sheets import SPECTRUM_SUFFIX, TABLE_SUFFIXES

MOST_UPLOAD_BYTES, MOST_FILES = 100_000_000, 20
SUFFIXES = (*TABLE_SUFFIXES, ".zip", ".gz", SPECTRUM_SUFFIX)
_MOST_KEPT, _LONGEST_NAME = 4, 60


def plain_name(given: str) -> str:
    """A name can say what a file holds, so its words are kept. Nothing that could lead to another folder is."""
    stem, _, suffix = re.split(r"[/\\]", given)[-1].rpartition(".")
    stem = re.sub(r"[^\w .,+%()-]", "_", stem).strip(" .")[:_LONGEST_NAME]
    is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem)
    return f"{'_' * bool(is_device)}{stem or 'file'}.{suffix}"


class Uploads:
    def __init__(self, scratch: Path) -> None:
        self._scratch, self._lock = scratch, threading.Lock()
        self._kept: dict[str, list[Path]] = {}

    def store(self, files: list[FileStorage], words: AppLanguage) -> str:
        """Returns the key of these files together."""
        names = [plain_name(file.filename or "") for file in files]
        for file, name in zip(files, names, strict=True):
            if Path(name).suffix.lower() not in SUFFIXES:
                raise ControlError(
                    {"files": words.phrase("not_data", name=file.filename, kinds=" ".join(SUFFIXES))}
                )
        if not 0 < len(files) <= MOST_FILES or len({name.lower() for name in names}) < len(names):
            raise ControlError({"files": words.phrase("give_files", most=MOST_FILES)})
        key = secrets.token_hex(8)
        (folder := self._scratch / key).mkdir()
        for file, name in zip(files, names, strict=True):
            file.save(folder / name)
        with self._lock:
            self._kept[key] = [folder / name for name in names]
            if len(self._kept) > _MOST_KEPT:
                shutil.rmtree(self._kept.pop(next(iter(self._kept)))[0].parent, ignore_errors=True)
        return key

    def paths(self, key: str, words: AppLanguage) -> list[Path]:
        if key not in self._kept:
            raise ControlError({"files": words.phrase("files_gone")})
        return self._kept[key]
