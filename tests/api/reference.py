"""The pages of the reference, made from `contents.toml` and the docstrings."""

import re
import textwrap
import tomllib
from collections import Counter
from pathlib import Path

from api.surface import CONTENTS, OPERATORS, commands, parameters, public, usage

NOTES = tomllib.loads(Path(__file__).with_name("notes.toml").read_text("utf-8"))
WIDTH = 100
NOTICE = "<!-- Made by tests/update_api.py from the docstrings and tests/api/*.toml. -->"


def anchors(text):
    """The headings of a page, each with the anchor that GitHub gives it."""
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", text), re.MULTILINE):
        slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        yield heading, f"{slug}-{seen[slug]}" if seen[slug] else slug
        seen[slug] += 1


def paragraphs(doc):
    """The prose of a docstring, without its examples."""
    parts = [" ".join(part.split()) for part in doc.split("\n\n") if part.strip()]
    return [part for part in parts if not part.startswith(">>>")]


def examples(doc):
    """The examples of a docstring, as blocks."""
    return [f"```pycon\n{part}\n```" for part in doc.split("\n\n") if part.startswith(">>>")]


def fill(text):
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def table(headings, rows):
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in [headings, *rows]]
    lines.insert(1, " | ".join(["---"] * len(headings)))
    return "\n".join(f"| {line} |" for line in lines)


def call(name, item):
    returns = f" -> {item.returns}" if item.returns not in ("", "None", "Any") else ""
    return f"{name}({parameters(item.signature)}){returns}"


def code(name, item):
    """A signature as a block. It is marked `py`, since a `python` block would be run."""
    text = call(name, item)
    if len(text) > WIDTH - 12:
        inside = parameters(item.signature)
        lines = textwrap.indent(textwrap.fill(inside, WIDTH - 16, break_on_hyphens=False), "    ")
        text = text.replace(f"({inside})", f"(\n{lines}\n)")
    return f"```py\n{text}\n```"


def described(name, doc):
    """What `notes.toml` says of a name, or else its docstring."""
    *owner, last = name.split(".")
    note = NOTES.get(".".join(owner) or "procsim", {}).get(last)
    prose = paragraphs(note or doc)
    if not prose:
        raise LookupError(
            f"{name} is not described. Give it a docstring or a line in notes.toml, "
            "or call it internal in contents.toml."
        )
    return prose


def own_members(item):
    """Those that are not already listed under a public base class."""
    inherited = {
        member.name
        for other in public().values()
        if other.kind == "class" and other.value in item.bases
        for member in other.members
    }
    members = [member for member in item.members if member.name not in inherited]
    return sorted(members, key=lambda member: member.kind not in ("attribute", "property"))


def class_blocks(item, told):
    members, notes = own_members(item), NOTES.get(item.name, {})
    first, *rest = described(item.name, item.doc)
    blocks = [first]
    if item.signature is None:  # the table says again what these paragraphs say
        blocks += [part for part in rest if not any(f"`{name}`" in part for name in notes)]
    else:
        blocks += rest
    arguments = item.signature.parameters if item.signature else ()
    kept = [
        member.name
        for member in members
        if member.kind == "attribute" and member.name in arguments and member.name not in notes
    ]
    nearest = [
        base
        for base in item.bases
        if not any(other is not base and issubclass(other, base) for other in item.bases)
    ]
    facts = [("Bases", [base.__name__ for base in nearest]), ("Arguments kept as attributes", kept)]
    blocks.append(" ".join(f"{fact}: `{'`, `'.join(names)}`." for fact, names in facts if names))
    blocks = [fill(block) for block in blocks if block]

    members = [member for member in members if member.name not in kept]
    return blocks + examples(item.doc) + member_blocks(item, members, told)


def first_tellings(owner, meanings, told):
    """The labels to describe here, and sentences for those that the page has described already."""
    sources = {label: told.setdefault((label, meaning), owner) for label, meaning in meanings}
    by_source = {owner: []}
    for label, source in sources.items():
        by_source.setdefault(source, []).append(label)
    new = by_source.pop(owner)
    again = [f"As for `{source}`: `{'`, `'.join(labels)}`." for source, labels in by_source.items()]
    return new, [fill(sentence) for sentence in again]


def member_blocks(item, members, told):
    """A table of the members, and then those that need room. With many methods, all get it."""
    rows, long = [], []
    many = sum(member.kind == "method" for member in members) > 12
    instance = CONTENTS["instances"].get(item.name, item.name.rpartition(".")[2].lower())
    meanings = {m.name: described(f"{item.name}.{m.name}", m.doc) for m in members}
    named = [m for m in members if m.kind != "operator"]
    new, again = first_tellings(
        item.name, [(m.name, str((m.signature, meanings[m.name]))) for m in named], told
    )
    for member in members:
        prose = meanings[member.name]
        if member in named and member.name not in new:
            continue
        if member.kind == "operator":
            label = OPERATORS[member.name].format(instance, *member.signature.parameters)
        elif member.signature is None:
            label = member.name
            if member.settable and not re.search(r"\b[Ss]et\b", " ".join(prose)):
                prose.append("It can be set.")
        else:
            label = call(member.name, member)
            if many or len(label) > 64 or len(prose) > 1:
                owner = item.name if member.kind == "classmethod" else instance
                long += [f"#### `{item.name}.{member.name}`"]
                long += [code(f"{owner}.{member.name}", member), *map(fill, prose)]
                long += examples(member.doc)
                continue
        rows.append((f"`{label}`", " ".join(prose)))
    return [table(["member", "meaning"], rows)] * bool(rows) + again + long


def entry_blocks(name, told):
    item = public()[name]
    blocks = [f"### `{name}`"]
    if item.signature is not None:
        blocks.append(code(name.rpartition(".")[2], item))
    if item.kind == "class":
        return blocks + class_blocks(item, told)
    return blocks + [fill(part) for part in described(name, item.doc)] + examples(item.doc)


def names_in(section):
    """The names of a section. `blocking.*` stands for all in that module that are left."""
    placed = {
        name for page in CONTENTS["page"] for part in page["section"] for name in part["names"]
    }
    for name in section["names"]:
        if name.endswith("*"):
            yield from (
                each for each in public() if each.startswith(name[:-1]) and each not in placed
            )
        else:
            yield name


def summary_row(name):
    item = public()[name]
    return f"`{call(name.rpartition('.')[2], item)}`", " ".join(described(name, item.doc))


def guide_links(section, docs):
    links = []
    for target in section["guides"]:
        file, _, anchor = target.partition("#")
        headings = {slug: heading for heading, slug in anchors((docs / file).read_text("utf-8"))}
        title = next(iter(headings.values()))
        links.append(f"[{f'{title}: {headings[anchor]}' if anchor else title}](../{target})")
    return "See: " + ",\n".join(links) + "."


def page_text(page, docs):
    blocks = [NOTICE, f"# {page['title']}", "Part of the [API reference](../reference.md)."]
    told = {}
    for section in page["section"]:
        blocks += [f"## {section['title']}", *map(fill, paragraphs(section.get("text", "")))]
        blocks.append(guide_links(section, docs))
        names = list(names_in(section))
        brief = [name for name in names if section.get("brief") and public()[name].signature]
        blocks += [
            block for name in names if name not in brief for block in entry_blocks(name, told)
        ]
        blocks += [table(["function", "meaning"], map(summary_row, brief))] * bool(brief)
        if section.get("commands"):
            for command, arguments in commands().items():
                rows = [(usage(argument), argument.help) for argument in arguments]
                new, again = first_tellings(command, rows, told)
                rows = [(f"`{label}`", meaning) for label, meaning in rows if label in new]
                blocks += [
                    f"### `{command}`",
                    *[table(["argument", "meaning"], rows)] * bool(rows),
                    *again,
                ]
    return "\n\n".join(blocks) + "\n"


def index_blocks(page, text):
    path, slugs = f"reference/{page['file']}", dict(anchors(text))
    rows = []
    for section in page["section"]:
        names = list(commands() if section.get("commands") else names_in(section))
        links = [
            f"[`{name}`]({path}#{slugs[f'`{name}`']})"
            if f"`{name}`" in slugs
            else f"`{name.rpartition('.')[2]}`"
            for name in names
        ]
        rows.append((f"[{section['title']}]({path}#{slugs[section['title']]})", ", ".join(links)))
    return [f"## [{page['title']}]({path})", table(["topic", "names"], rows)]


def pages(docs):
    """The text of each page, by its path."""
    made, index = {}, [NOTICE, "# API reference", CONTENTS["introduction"].strip()]
    for page in CONTENTS["page"]:
        made[docs / "reference" / page["file"]] = text = page_text(page, docs)
        index += index_blocks(page, text)
    return {docs / "reference.md": "\n\n".join(index) + "\n", **made}
