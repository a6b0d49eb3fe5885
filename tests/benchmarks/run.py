"""Runs the benchmarks and prints Markdown tables: `python tests/benchmarks/run.py [GROUP ...]`.

Every measurement has a process of its own. The exit code is 1 if an answer is wrong; a missed
target is only marked.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

import groups
from measuring import Row


def main(names):
    if unknown := set(names) - groups.ALL.keys():
        sys.exit(f"unknown group {min(unknown)}; choose from {', '.join(groups.ALL)}")
    wrong = False
    for name in names or groups.ALL:
        print(f"\n### {name}\n\n{Row.HEADER}", flush=True)
        for row in groups.ALL[name]():
            print(row, flush=True)
            wrong |= not row.is_right
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
