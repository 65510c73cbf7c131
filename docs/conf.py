"""The manual as a site: sphinx-build -W docs build/site

The pages are plain Markdown, so that they read well in the repository. What only a site needs, the
navigation and the gallery's listings, is added here as they are read.
"""

import re

from sphinx.application import Sphinx

project = html_title = "procsim"
author = copyright = "The procsim authors"
extensions = ["myst_parser", "sphinx_copybutton"]
myst_heading_anchors = 4
html_theme = "furo"
html_static_path = html_css_files = ["site.css"]
html_copy_source = False
copybutton_exclude = ".linenos, .gp, .go"

# The pages that a page links to in this way come under it in the navigation.
CONTENTS = {"index": r"(?m)^- \[.*\]\((.*)\.md\)$", "reference": r"(?m)^## \[.*\]\((.*)\.md\)$"}
MODEL = re.compile(r"(?m)^.*\((\.\./procsim/models/\w+\.py)\).*(?:\n.+)*")


def toctree(pages: list[str], caption: str | None) -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, *pages, "```", ""])


def listing(paragraph: re.Match[str]) -> str:
    code = f"```{{literalinclude}} {paragraph[1]}\n```"
    return f"{paragraph[0]}\n\n<details><summary>The model's code</summary>\n\n{code}\n\n</details>"


def complete(app: Sphinx, name: str, source: list[str]) -> None:
    if name in CONTENTS:
        for section in re.split(r"(?m)^(?=## )", source[0]):
            if pages := re.findall(CONTENTS[name], section):
                heading = section.partition("\n")[0].removeprefix("## ")
                source[0] += toctree(pages, heading if name == "index" else None)
    elif name == "gallery":
        source[0] = MODEL.sub(listing, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete)
