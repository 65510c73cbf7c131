"""The reference lists all that is public, as the code has it, and the manual holds together."""

import ast
import re
from pathlib import Path

from api import reference, surface

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *DOCS.rglob("*.md")]}


def test_the_reference_is_up_to_date():
    made = reference.pages(DOCS)
    assert set(made) == {DOCS / "reference.md", *(DOCS / "reference").iterdir()}
    for path, text in made.items():
        assert PAGES[path] == text, "Run tests/update_api.py."


def test_every_public_name_is_listed_once():
    sections = [section for page in surface.CONTENTS["page"] for section in page["section"]]
    listed = [name for section in sections for name in reference.names_in(section)]
    assert sorted(listed) == sorted(surface.public())


def is_shown(member, owner, entries):
    """Under its class, a method with its signature, or under the class that it refers to."""
    for source, names in re.findall(r"(?m)^As for `([\w.]+)`: ([^.]*)\.", entries[owner]):
        if f"`{member.name}`" in names:
            owner = source
    ending = "`" if member.signature is None else r"\("
    return re.search(rf"[`.]{member.name}{ending}", entries[owner])


def test_every_member_is_shown_with_its_class():
    text = "".join(text for path, text in PAGES.items() if path.parent.name == "reference")
    entries = dict(re.findall(r"(?ms)^### `([\w.]+)`$(.*?)(?=^### |\Z)", text))
    classes = [item for item in surface.public().values() if item.members]
    missing = [
        f"{item.name}.{member.name}"
        for item in classes
        for member in reference.own_members(item)
        if member.kind != "operator" and not is_shown(member, item.name, entries)
    ]
    assert len(classes) > 50
    assert missing == []


def test_every_note_is_about_something_public():
    known = {f"procsim.{name}" for name in surface.public()}
    for name, item in surface.public().items():
        known |= {f"{name}.{member.name}" for member in item.members}
    noted = {f"{owner}.{name}" for owner, notes in reference.NOTES.items() for name in notes}
    assert noted - known == set()


def test_the_docs_import_only_public_names():
    for_users = [text for page, text in PAGES.items() if page.name != "architecture.md"]
    statements = re.findall(r"(?m)^ *(from procsim\S* import .*)", "\n".join(for_users))
    imported = {
        f"{node.module}.{alias.name}".removeprefix("procsim.")
        for node in ast.parse("\n".join(statements)).body
        for alias in node.names
    }
    assert "testing.runs" in imported
    assert imported - set(surface.public()) == set()


def links_in(page):
    """Each relative link, as a path and an anchor."""
    prose = re.sub(r"(?ms)^ *```.*?^ *```|`[^`\n]*`", "", PAGES[page])
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        yield (page.parent / file).resolve() if file else page, anchor


def test_every_link_leads_somewhere():
    slugs = {page: {slug for _, slug in reference.anchors(text)} for page, text in PAGES.items()}
    broken = [
        (page.name, target.name, anchor)
        for page in PAGES
        for target, anchor in links_in(page)
        if not target.exists() or (anchor and anchor not in slugs[target])
    ]
    assert broken == []


def test_the_contents_list_every_page():
    listed = {
        target for page in ("index.md", "reference.md") for target, _ in links_in(DOCS / page)
    }
    assert set(DOCS.rglob("*.md")) - listed == {DOCS / "index.md"}
