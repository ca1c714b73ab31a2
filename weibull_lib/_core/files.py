"""Write files so that each is either complete or as it was before."""

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a temporary name, and rename them only when all are written.

    A symbolic link is followed, and a file that is replaced keeps its permissions. A device or a
    pipe cannot be renamed, and is written directly.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with _errors_naming(path):
                if path.exists() and not path.is_file():
                    path.write_bytes(content)
                    continue
                drafts[path] = path.resolve().with_name(f".{secrets.token_hex(8)}.part")
                _write_draft(drafts[path], content, path)
        for path, draft in drafts.items():
            with _errors_naming(path):
                draft.replace(path.resolve())
    finally:
        for draft in drafts.values():  # any that is left was not renamed, because of an error
            if os.path.exists(draft):
                draft.unlink()


def has_sha256(path: Path, sha256: str) -> bool:
    """Whether this is a file with that checksum, and so the input or a copy of it."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256


def _write_draft(draft: Path, content: bytes, path: Path) -> None:
    """Write the temporary file that is to replace `path`, and wait until it is on the disk."""
    if path.exists() and not os.access(path, os.W_OK):  # renaming would get round its protection
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with draft.open("xb") as file:
        if path.exists():
            shutil.copymode(path, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Make any OSError name `path`, which the user gave, in place of the temporary file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
