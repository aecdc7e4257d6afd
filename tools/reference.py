"""Write reference.md, the site's page on the public interface, from the docstrings."""

import inspect
import os
import re
from pathlib import Path
from typing import Any

from public import IMPORTED, RETURNED, commands, members, parameters

INTRODUCTION = """# Reference

Everything on this page keeps working from one release to the next. Any name that starts with an
underscore, modules included, is private. Numbers in brackets are equations of the book.
"""


def markdown(item: Any) -> str:
    """A docstring, with its NumPy-style sections turned into lists."""
    text, *sections = re.split(r"\n(\w+)\n-{3,}\n", inspect.getdoc(item) or "")
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries, _, after = body.partition("\n\n")
        entries = re.sub(r"\n +", " ", re.sub(r"(?m)^(\S.*)\n +", "\\1. ", entries))
        entries = re.sub(r"(?m)^([\w, *]+?)(?: :|\.|$)", r"- `\1`:", entries)
        text += f"\n**{title}**\n\n{entries}\n\n{after}\n"
    return text


def entry(level: int, name: str, item: Any, *, called: bool) -> str:
    call = f"```python\n{name}({', '.join(parameters(item))})\n```\n\n" if called else ""
    return f"{'#' * level} {name}\n\n{call}{markdown(item)}\n"


def main() -> None:
    os.environ["COLUMNS"] = "90"
    parts = [INTRODUCTION]
    for owner in IMPORTED + RETURNED:
        parts.append(
            entry(2, owner.__name__, owner, called=owner in IMPORTED and bool(parameters(owner)))
        )
        if names := [f"`{name}`" for name, member in members(owner) if member is None]:
            parts.append(f"Fields: {', '.join(names)}.\n")
        parts += [
            entry(3, f"{owner.__name__}.{name}", member, called=callable(member))
            for name, member in members(owner)
            if member is not None
        ]
    parts.append("## Commands\n")
    parts += [f"### {name}\n\n```\n{p.format_help()}```\n" for name, p in commands().items()]
    Path(__file__).resolve().parent.parent.joinpath("reference.md").write_text("\n".join(parts))


if __name__ == "__main__":
    main()
