"""A study's finished work, saved line by line so that an interrupted study can go on."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from mmopt.files import PathLike, atomic_path, check_not_read_only, explaining_failure, make_folder
from mmopt.problem.errors import InputError

FORMAT = 1
NAME = "journal.jsonl"


class Journal:
    """Records by key. The file has a header, then a JSON object a line; with no folder, none."""

    def __init__(self, folder: PathLike | None) -> None:
        self._records: dict[str, dict[str, Any]] = {}
        self._path = None if folder is None else Path(folder) / NAME
        if self._path is None:
            return
        try:
            self._read(self._path) if self._path.exists() else self._start(self._path)
        except OSError as error:
            raise InputError(
                f"Cannot keep a study in {folder}: {error.strerror}. Choose another folder."
            ) from error

    def get(self, key: str) -> dict[str, Any] | None:
        return self._records.get(key)

    def add(self, key: str, about: dict[str, Any], record: dict[str, Any]) -> None:
        """Save a record. `about` is for people who read the file."""
        self._records[key] = record
        if self._path is not None:
            with explaining_failure(self._path), self._path.open("a", encoding="utf-8") as file:
                # The line break goes first, so that a line torn by a crash spoils no other.
                file.write("\n" + json.dumps({"key": key, **about, "record": record}))
                file.flush()
                os.fsync(file.fileno())

    def _start(self, path: Path) -> None:
        make_folder(path.parent)
        if any(not entry.name.startswith(".") for entry in path.parent.iterdir()):
            raise InputError(f"{path.parent} holds files but no study. Name a new or empty folder.")
        with atomic_path(path) as draft:
            draft.write_text(json.dumps({"mmopt": "study", "format": FORMAT}), encoding="utf-8")

    def _read(self, path: Path) -> None:
        check_not_read_only(path)
        first, *lines = path.read_bytes().split(b"\n")
        try:
            version = json.loads(first)["format"]
        except (ValueError, TypeError, KeyError):
            raise InputError(f"{path} is not a study's journal. Name another folder.") from None
        if version != FORMAT:
            raise InputError(
                f"{path} has format {version}, and this version of mmopt reads format {FORMAT}. "
                "Upgrade mmopt, or name another folder."
            )
        for line in lines:
            with suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                self._records[entry["key"]] = entry["record"]
