"""Adds scenarios to the config. Lines are only inserted, so every comment and blank stays as it was."""

import re
import shutil
import threading
import unicodedata
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from hivfit.app.phrases import AppLanguage, ControlError
from hivfit.app.what_if import Entries, WhatIf
from hivfit.errors import HivfitError
from hivfit.files import atomic
from hivfit.results.terms import FUTURES
from hivfit.runner.config import parse_config
from hivfit.runner.config_file import CONFIG_FILE, read_config_file

_KEY, _LONGEST_NAME = "scenarios", 40
_SAVING = threading.Lock()


def _name_for(title: str) -> str:
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[a-z0-9]+", plain.lower()))[:_LONGEST_NAME].strip("_") or "scenario"


def _on_one_line(mapping: dict[str, Any]) -> str:
    """Without its outer braces."""
    text = yaml.safe_dump(
        mapping, default_flow_style=True, sort_keys=False, allow_unicode=True, width=float("inf")
    )
    return text.strip()[1:-1]


def _end_of_line(text: str, index: int) -> int:
    return found.end() if (found := re.compile("\n").search(text, index)) else len(text)


def _last_value(node: yaml.Node) -> yaml.Node:
    """A block's own end lies past the comments that follow it, which belong to the next key."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        return _last_value(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
    return node


def with_scenarios(text: str, entries: Entries) -> str:
    newline = "\r\n" if "\r\n" in text else "\n"
    text += newline * (not text.endswith("\n"))
    root: Any = yaml.compose(text)
    lines = [_on_one_line({name: entry}) for name, entry in entries.items()]
    key, held = next((pair for pair in root.value if pair[0].value == _KEY), (None, None))

    def block(indent: int) -> str:
        return "".join(f"{' ' * indent}{line}{newline}" for line in lines)

    if key is None or held is None:
        return f"{text}{_KEY}:{newline}{block(2)}"
    start, end = held.start_mark.index, held.end_mark.index
    if not held.value or isinstance(held, yaml.ScalarNode):
        after = _end_of_line(text, end)
        return text[:start] + text[end:after] + block(key.start_mark.column + 2) + text[after:]
    if held.flow_style:
        return f"{text[: start + 1]}{', '.join(lines)}, {text[start + 1 :]}"
    # An alias has its anchor's place, which may come before its own key.
    last = max(_last_value(held).end_mark.index, held.value[-1][0].end_mark.index)
    after = _end_of_line(text, last - 1)
    return text[:after] + block(held.value[0][0].start_mark.column) + text[after:]


def save_scenario(what_if: WhatIf, horizon: int, words: AppLanguage) -> Entries:
    """The file is replaced only once its new text is known to be the old config with these scenarios added."""
    if not what_if.made or not what_if.title.strip():
        raise ControlError({"title": words.phrase("give_title" if what_if.made else "nothing_to_save")})
    path = Path(CONFIG_FILE).resolve()
    with _SAVING:
        before = read_config_file(Path(CONFIG_FILE))
        held = before.get(_KEY) or {}
        if any(isinstance(one, dict) and one.get("title") == what_if.title.strip() for one in held.values()):
            raise ControlError({"title": words.phrase("title_taken")})
        stem = _name_for(what_if.title)
        for number in count(1):
            entries = what_if.entries(stem + f"_{number}" * (number > 1), horizon, words)
            if not entries.keys() & {*held, *FUTURES}:
                break
        wanted = before | {_KEY: held | entries}
        parse_config(wanted)
        with atomic(path) as scratch:
            try:
                scratch.write_bytes(with_scenarios(path.read_bytes().decode(), entries).encode())
                is_as_wanted = read_config_file(scratch) == wanted
            except (HivfitError, yaml.YAMLError):
                is_as_wanted = False
            if not is_as_wanted:
                raise ControlError({"title": words.phrase("cannot_insert", lines=_on_one_line(entries))})
            shutil.copymode(path, scratch)
    return entries
