"""Build _site/ from _quarto.yml with smalldocs. Fail on a broken link or any other warning."""

import sys
from pathlib import Path

from smalldocs.config import load
from smalldocs.site import Site

ROOT = Path(__file__).resolve().parent.parent
HOME = """<!doctype html><title>cfica</title>
<meta http-equiv="refresh" content="0; url=nbs/index.html"><a href="nbs/index.html">The book</a>
"""


def build(root: Path, out: Path) -> list[str]:
    """Write the site, and return what is wrong with it."""
    site = Site(load(root), quiet=True)
    site.out = out
    site.build()
    (out / "index.html").write_text(HOME)
    # The filter is there for Quarto. smalldocs hides nbdev's directives without it.
    return sorted({text for text in site.warnings if not text.startswith("ipynb-filters ")})


if __name__ == "__main__":
    if problems := build(ROOT, ROOT / "_site"):
        sys.exit("\n".join(problems))
    print("Open _site/index.html")
