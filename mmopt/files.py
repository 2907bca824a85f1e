"""Writing files so that nothing is left half-written, and nothing of the user's is lost."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mmopt.problem.errors import InputError

PathLike = str | os.PathLike[str]

DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def atomic_path(target: PathLike, *, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a draft's path, and put the draft in place of `target` if all goes well.

    A symbolic link is written through, and a replaced file keeps its permissions. Refuses what
    `check_target` refuses.
    """
    path = Path(target)
    check_target(path, inputs=inputs)
    drafting = _poured_into if _is_stream(path) else _moved_onto
    with explaining_failure(path), drafting(path) as draft:
        yield draft


def check_target(target: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a folder, a read-only file, one of `inputs`, and a place where no file can be made."""
    path = Path(target)
    with explaining_failure(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path} is part of the model being read. Write to another file.")
        check_not_read_only(path)
        if _is_stream(path):
            return
        place = destination(path)
        if place.exists() and place.suffix.lower() not in ("", path.suffix.lower()):
            raise InputError(
                f"{path} is a link to {place}, another kind of file. Write to another file."
            )
        trial = draft_in(place.parent, path.suffix)
        trial.touch()
        trial.unlink()


def check_not_read_only(path: Path) -> None:
    # The bits count too: the superuser has access to everything, and may still protect a file.
    if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path} is read-only. Write elsewhere, or allow writing to it first.")


def destination(path: Path) -> Path:
    """Where writing to `path` leads, in a folder that exists."""
    place = Path(os.path.realpath(path)) if path.is_symlink() else path
    if place.is_symlink():
        raise InputError(f"{path} is a link that leads round in a circle. Write to another file.")
    if not place.parent.is_dir():
        raise InputError(
            f"Cannot write {path}: there is no folder {place.parent}. Create it first."
        )
    return place


def make_folder(path: Path) -> None:
    """Make a folder to write in, or the one that a link names, unless it is there."""
    Path(os.path.realpath(path)).mkdir(parents=True, exist_ok=True)
    check_not_read_only(path)


def draft_in(folder: Path, suffix: str = "") -> Path:
    return folder / f".draft-{uuid.uuid4().hex[:8]}{suffix}"


@contextmanager
def explaining_failure(target: PathLike) -> Iterator[None]:
    """Turn the system's refusal to write `target` into one line with a remedy."""
    try:
        yield
    except OSError as error:
        raise InputError(cannot_write(target, error)) from error


def cannot_write(target: PathLike, error: OSError) -> str:
    remedy = "Free some space, or choose" if error.errno in DISK_FULL else "Choose"
    return f"Cannot write {target}: {error.strerror or error}. {remedy} another place."


def _is_stream(path: Path) -> bool:
    """Whether this is a named pipe or a device, which is fed and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _poured_into(stream: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield (draft := draft_in(Path(folder), stream.suffix))
        with suppress(BrokenPipeError):
            stream.write_bytes(draft.read_bytes())


@contextmanager
def _moved_onto(path: Path) -> Iterator[Path]:
    place = destination(path)
    draft = draft_in(place.parent, path.suffix)
    try:
        # What replaces a private file is private from its first byte.
        draft.touch(0o600 if place.exists() else 0o666)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # Some disks say only now that they are full.
        if place.exists():
            _copy_permissions(place, draft)
        draft.replace(place)
    finally:
        draft.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as this user may, and the file system can."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.stat().st_gid), (old.stat().st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        shutil.copystat(old, new)  # Unlike copymode, this brings access control lists along.
        os.utime(new)
