"""Puts files in place so that a failure never leaves half of one, or old ones beside new ones.

Everything is first written to a hidden folder. Then all old files leave, reports first, and only
then do the new ones arrive, reports last. So wherever a run dies, the visible files are whole and
come from one run, and a report stands only beside all that belongs to it.
"""

import errno
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import BinaryIO

from auditpipe import progress
from auditpipe.errors import OutputError

Writer = Callable[[BinaryIO], object]
"""Writes one file's content to the stream that it is given."""


def text_writer(make_text: Callable[[], str]) -> Writer:
    """A writer of UTF-8 text that is made only when its turn comes."""
    return lambda stream: stream.write(make_text().encode("utf-8", "backslashreplace"))


def publish(
    directory: Path, job: str, files: Mapping[str, Writer], inputs: Iterable[Path] = ()
) -> list[Path]:
    """Replace what `job` last wrote to `directory` with `files`, which lists reports last.

    A hidden list in the folder remembers the job's files, so that a rerun removes those that it no
    longer writes and nothing else.
    """
    inputs = list(inputs)
    listing = directory / f".auditpipe-{job}-files"
    targets = [directory / name for name in files]
    with _explaining(directory):
        for target in targets:
            _refuse_if_protected(target, inputs, "Choose another folder with --out.")
        earlier = [path for path in _listed(listing) if not _is_among(path, inputs)]
        with _staging(directory, job) as staging:
            names = "".join(f"{name}\n" for name in files)
            writers = [(listing, text_writer(lambda: names))]
            writers += zip(targets, files.values(), strict=True)
            arrivals = [
                (_stage(staging / f"{number}.partial", writer), target)
                for number, (target, writer) in enumerate(progress.track("Writing", writers))
            ]
            old = dict.fromkeys([*reversed(earlier), *reversed(targets), listing])
            departures = [
                (path, staging / f"{number}.old")
                for number, path in enumerate(old)
                if path.is_file() or path.is_symlink()
            ]
            _move_all(departures + arrivals)
    for folder in {path.parent for path in earlier} - {directory}:
        with suppress(OSError):
            folder.rmdir()
    return targets


def publish_file(path: Path, writer: Writer, *, replace: bool, inputs: Iterable[Path] = ()) -> None:
    """Write one file whole or not at all."""
    publish_new({path: writer}, replace=replace, inputs=inputs)


def publish_new(files: Mapping[Path, Writer], *, replace: bool, inputs: Iterable[Path]) -> None:
    """Write files that the user will edit, all in one folder; none is replaced unasked."""
    inputs = list(inputs)
    first = next(iter(files))
    with _explaining(first):
        for path in files:
            _refuse_if_protected(path, inputs, "Choose another name.")
            if path.exists() and not replace:
                raise OutputError(
                    f"{path} already exists. Choose another name, or add --force to replace it."
                )
        with _staging(first.parent, "file") as staging:
            arrivals = [
                (_stage(staging / f"{number}.partial", writer), path)
                for number, (path, writer) in enumerate(files.items())
            ]
            for staged, path in arrivals:
                staged.replace(path)


def _is_among(path: Path, inputs: list[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def _refuse_if_protected(target: Path, inputs: list[Path], remedy: str) -> None:
    if _is_among(target, inputs):
        raise OutputError(f"{target} is an input, and the results would replace it. {remedy}")
    if target.is_dir():
        raise OutputError(f"{target} is a folder, where a file of that name must go. {remedy}")


def _listed(listing: Path) -> list[Path]:
    if not listing.is_file():
        return []
    names = map(PurePath, listing.read_text("utf-8", "replace").splitlines())
    return [listing.parent / name for name in names if not name.anchor and ".." not in name.parts]


@contextmanager
def _staging(directory: Path, job: str) -> Iterator[Path]:
    prefix = f".auditpipe-{job}-unfinished-"
    directory.mkdir(parents=True, exist_ok=True)
    for abandoned in directory.glob(f"{prefix}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    staging = Path(tempfile.mkdtemp(prefix=prefix, dir=directory))
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _stage(path: Path, writer: Writer) -> Path:
    with path.open("wb") as stream:
        writer(stream)
    return path


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all the moves, or undo those made."""
    begun: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            # Noted first, since an interruption can fall between a move and the next line.
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                with suppress(OSError):
                    target.replace(source)
        raise


@contextmanager
def _explaining(place: Path) -> Iterator[None]:
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(_explain(error, place)) from error


def _explain(error: OSError, place: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"There is no room to write {place} ({error.strerror}). Nothing was changed. "
            "Free some space, or write to another disk."
        )
    if isinstance(error, PermissionError) and error.filename2:
        held = error.filename if str(error.filename2).endswith(".old") else error.filename2
        return (
            f"{held} cannot be replaced. Nothing was changed. "
            "If it is open in Excel or another program, close it and run again."
        )
    if isinstance(error, FileExistsError | NotADirectoryError):
        return f"Cannot write to {place}: a file stands where a folder is needed. Choose another."
    return (
        f"Cannot write to {place} ({error.strerror or error}). Nothing was changed. "
        "Choose a folder that you may write to."
    )
