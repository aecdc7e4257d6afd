"""A Quarto filter: copy a notebook from standard input to standard output without nbdev's lines.

Quarto reads each `#|` line as YAML, which a bare `#| export` is not.
"""

import json
import sys

DIRECTIVES = ("#| export", "#| default_exp")


def main() -> None:
    nb = json.load(sys.stdin)
    for cell in nb["cells"]:
        if cell["cell_type"] == "code":
            lines = "".join(cell["source"]).splitlines(keepends=True)
            cell["source"] = [line for line in lines if not line.startswith(DIRECTIVES)]
    nb["cells"] = [cell for cell in nb["cells"] if cell["source"]]
    json.dump(nb, sys.stdout)


if __name__ == "__main__":
    main()
