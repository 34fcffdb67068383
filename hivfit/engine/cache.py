"""The folder of compiled code: safe for parallel jobs, and rebuilt if damaged."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType

import numba
import platformdirs
from filelock import FileLock

from hivfit.errors import HivfitError
from hivfit.files import digest, write_text

_SEAL = "checksum"
_LONGEST_COMPILE_SECONDS = 600


@cache
def cache_root() -> Path:
    """`HIVFIT_CACHE`, else the user's cache folder, else a temporary one."""
    root = Path(os.environ.get("HIVFIT_CACHE") or platformdirs.user_cache_dir("hivfit"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="hivfit-"))
    return root


def has_compiled(name: str) -> bool:
    """In any version."""
    return any(cache_root().glob(f"{name}-*/{_SEAL}"))


def _checksum(folder: Path) -> str:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != _SEAL)
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(f"{folder}.lock"))
        except (NotImplementedError, OSError):
            held.enter_context(_marked_busy(Path(f"{folder}.busy")))
        yield


@contextmanager
def _marked_busy(marker: Path) -> Iterator[None]:
    """Where a file system has no locks, only one process can make a given folder. A killed one's marker expires."""
    while True:
        with suppress(FileExistsError):
            marker.mkdir()
            break
        with suppress(FileNotFoundError):
            if abs(time.time() - marker.stat().st_mtime) > _LONGEST_COMPILE_SECONDS:
                marker.rmdir()
        time.sleep(0.1)
    try:
        yield
    finally:
        shutil.rmtree(marker, ignore_errors=True)


@contextmanager
def compiling(name: str, *identity: str) -> Iterator[Path]:
    """Hold a locked folder in which Numba caches whatever the block compiles.

    Loading damaged machine code can crash Python, so a folder is checked before it is used.
    """
    folder = cache_root() / f"{name}-{digest(numba.__version__, sys.version, *identity)}"
    seal, previous = folder / _SEAL, numba.config.CACHE_DIR
    try:
        with _locked(folder):
            before = _checksum(folder)
            if not (seal.is_file() and seal.read_bytes() == before.encode()):
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
            numba.config.CACHE_DIR = str(folder)
            yield folder
            if (after := _checksum(folder)) != before or not seal.is_file():
                write_text(seal, after)
    except OSError as error:
        raise HivfitError(
            f"{folder}: compiled code cannot be stored ({error.strerror}). "
            "Free some disk space, or set HIVFIT_CACHE to another folder."
        ) from error
    finally:
        numba.config.CACHE_DIR = previous


def imported(path: Path) -> ModuleType:
    """Generated source, run once a process, under its file's name. Call it while `compiling` holds its folder."""
    name = path.stem
    if name not in sys.modules:
        # Numba finds a cached function's globals through sys.modules, which also keeps the code alive.
        sys.modules[name] = ModuleType(name)
        try:
            exec(compile(path.read_text(encoding="utf-8"), path, "exec"), vars(sys.modules[name]))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
