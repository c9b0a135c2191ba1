#!/usr/bin/env python3
"""bench.py ROWS COLUMN: molt-bench's lines, from standard input, as a table of its ratios.

ROWS and COLUMN are templates in the lines' keys, such as '{equation}' and '{grid}'.
"""
import sys


def cell(line: dict[str, str]) -> str:
    figure = float(line.get("ratio") or line["speedup"])
    text = f"{figure:.2f}" if figure < 10 else f"{figure:.0f}"
    return f"**{text}**" if line.get("met") == "no" else text


def main(row_template: str, column_template: str) -> None:
    table: dict[str, dict[str, str]] = {}
    for text in sys.stdin:
        line = dict(pair.split("=") for pair in text.split())
        line["grid"] = line["n"] + ["", "", "²", "³"][int(line["dim"])]
        line["grid"] = "10⁶" if line["grid"] == "1000000" else line["grid"]
        line["grid"] += f", stretched {line['stretch']}:1" if "stretch" in line else ""
        method = line.get("molt_method", "default")
        line["choice"] = "defaults" if method == "default" else "best with options"
        named = f" ({method})" if method != "default" else ""
        row = table.setdefault(row_template.format(**line), {})
        row[column_template.format(**line)] = cell(line) + named
    columns = list(dict.fromkeys(column for row in table.values() for column in row))
    print("| |", " | ".join(columns), "|")
    print("|---" * (1 + len(columns)) + "|")
    for name, row in table.items():
        print(f"| {name} |", " | ".join(row.get(column, "") for column in columns), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
