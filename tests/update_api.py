"""Write the reference again, and pin what is new in the public API: python tests/update_api.py

No pin is removed. A line that the code no longer bears out is a broken promise, unless the change
is compatible, as a new optional argument is. Then delete the old line from pinned.txt yourself.
"""

from pathlib import Path

from api import reference, surface

TESTS = Path(__file__).resolve().parent

if __name__ == "__main__":
    for path, text in reference.pages(TESTS.parent / "docs").items():
        path.write_text(text, "utf-8", newline="\n")
    pins = TESTS / "api" / "pinned.txt"
    lines = {*pins.read_text("utf-8").splitlines(), *surface.pinned_lines()}
    pins.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8", newline="\n")
