"""Writing a page from its template, with its styles and scripts inside it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import jinja2

from procsim.errors import InputError

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("procsim.views.pages", "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def check_path(path: Any) -> None:
    """Refuse what cannot be written to, before any work is done."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f'a page needs the name of a file, as "study.html", not {path!r}.')
    if not Path(path).absolute().parent.is_dir():
        raise InputError(f"cannot write {os.fspath(path)}: there is no such folder.")


def write(path: str | os.PathLike[str], template: str, **values: Any) -> Path:
    """Fill in a template. All text is escaped, unless the template says otherwise."""
    text = _TEMPLATES.get_template(template).render(values)
    try:
        Path(path).write_text(text, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}.") from None
    return Path(path)
