"""A page as one self-contained HTML file, with no script and nothing to fetch."""

import base64
from collections.abc import Mapping
from html import escape
from typing import Any

from blastoff.core.memory_file import named
from blastoff.report.figures import to_png
from blastoff.report.page import Page, Plot, Table, cell_text, numeric_columns

_MOST_ROWS = 300
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1f2933;background:#f5f7fa;margin:0}
header{background:#102a43;color:#fff}
header div,main,footer{max-width:960px;margin:auto;padding:16px 20px}
header p{margin:0;color:#9fb3c8}h1{margin:2px 0;font-size:26px}h2{font-size:17px;margin:0 0 8px}
section,dl div,aside{background:#fff;border:1px solid #d9e2ec;border-radius:6px;padding:12px 16px}
section,aside{margin:14px 0}aside{border-left:4px solid #e69f00}aside p{margin:4px 0}
dl{display:grid;grid-template-columns:repeat(auto-fill,minmax(220px,1fr));gap:10px;margin:0}
dt,figcaption,footer,small{color:#52606d;font-size:13px}dd{margin:0;font-size:15px;font-weight:600}
dd,aside,h1{overflow-wrap:anywhere}figure{margin:0}img{width:100%}
.scroll{overflow:auto;max-height:520px}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums;font-size:14px}
th,td{padding:4px 10px;text-align:left;border-bottom:1px solid #e4e7eb}
th{position:sticky;top:0;background:#fff}.n{text-align:right}
"""


def _table(table: Table) -> str:
    sides = [' class="n"' if right else "" for right in numeric_columns(table)]

    def row(values: Any, tag: str) -> str:
        cells = zip(sides, map(cell_text, values), strict=True)
        return "<tr>" + "".join(f"<{tag}{s}>{escape(text)}</{tag}>" for s, text in cells) + "</tr>"

    body = "\n".join(row(values, "td") for values in table.rows[:_MOST_ROWS])
    cut = len(table.rows) - _MOST_ROWS
    rest = f"<small>{cut:,} more rows are in the CSV files.</small>" if cut > 0 else ""
    return f'<div class="scroll"><table>{row(table.columns, "th")}\n{body}</table></div>{rest}'


def _plot(plot: Plot) -> str:
    image = base64.b64encode(to_png(plot)).decode()
    return (
        f'<figure><img alt="{escape(plot.title)}" src="data:image/png;base64,{image}">'
        f"<figcaption>{escape(plot.caption)}</figcaption></figure>"
    )


def to_html(page: Page, document: Mapping[str, Any]) -> str:
    """Render `page`, closing with the inputs and versions of its result `document`."""
    given = [
        (key, str(named(value))) for key, value in document["inputs"].items() if value is not None
    ]
    sections = "\n".join(
        f"<section><h2>{escape(part.title)}</h2>"
        f"{_table(part) if isinstance(part, Table) else _plot(part)}</section>"
        for part in [*page.sections, Table("Inputs", ["Key", "Value"], given)]
    )
    facts = "".join(f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in page.facts)
    notes = "".join(f"<p>{escape(note)}</p>" for note in page.notes)
    versions = ", ".join(f"{name} {number}" for name, number in document["versions"].items())
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,"><title>{escape(page.title)}</title><style>{_STYLE}</style></head>
<body><header><div><p>{escape(document["command"])} &middot; {escape(document["status"])}</p>
<h1>{escape(page.title)}</h1></div></header>
<main><dl>{facts}</dl>{f"<aside>{notes}</aside>" if notes else ""}
{sections}</main><footer>{escape(versions)}</footer></body></html>
"""
