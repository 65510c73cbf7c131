"""From a file to the bytes of its table, unpacked if they are gzip, bzip2, xz or a zip of one file.

The kind is told by the content, since a file's name often misleads.
"""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from procsim.errors import InputError
from procsim.inputs.tables.limits import Limits

ZIP = b"PK\x03\x04"
# What the standard library raises for an archive that is damaged or has a password.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)").match
_WORKBOOK_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}
_MOST_LAYERS = 3


def load(path: str | os.PathLike[str], limits: Limits) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size)
            data = _read(file, limits, packed=False)
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be read: {error.strerror}.") from None
    try:
        for _ in range(_MOST_LAYERS):
            if (inner := _opened(data, limits)) is None:
                return data
            with inner:
                data = _read(inner, limits, packed=True)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            f"{limits.source} cannot be opened as a workbook or an archive ({error}). "
            "Fetch or save it again, with no password."
        ) from None
    raise InputError(f"{limits.source} is packed several times over. Unpack it first.")


def _read(file: io.BufferedIOBase, limits: Limits, packed: bool) -> bytes:
    """Counted as it comes, since a pipe does not tell its size and an archive may lie."""
    whole = io.BytesIO()
    while block := file.read(1 << 20):
        whole.write(block)
        limits.check_bytes(whole.tell(), packed)
    return whole.getvalue()


def _opened(data: bytes, limits: Limits) -> io.BufferedIOBase | None:
    """What is packed in `data`, or None if it is text or a workbook."""
    if data.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(io.BytesIO(data))
    if _BZIP2(data):
        return bz2.BZ2File(io.BytesIO(data))
    if not data.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), packed=True)
    # zipfile unpacks the other methods with no bound, whatever size the member claims.
    if {member.compress_type for member in archive.infolist()} - {0, zipfile.ZIP_DEFLATED}:
        raise InputError(f"{limits.source} is zipped by an unusual method. Unpack it first.")
    if _WORKBOOK_PARTS.intersection(map(str.lower, archive.namelist())):
        return None
    names = [name for name in archive.namelist() if _is_content(name)]
    if len(names) != 1:
        raise InputError(
            f"{limits.source} is a zip of {len(names)} files {names[:5]}. "
            "Unpack it, and read the one that holds the table."
        )
    member = archive.open(names[0])
    assert isinstance(member, zipfile.ZipExtFile)
    return member


def _is_content(name: str) -> bool:
    """Whether it is neither a folder nor one of the hidden files that macOS adds."""
    return not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
