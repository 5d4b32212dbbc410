"""The days as one HTML file, with no script and nothing to load."""

from html import escape

from footfall_tools.report import charts, tables
from footfall_tools.report.days import Day

HTML_START = "<!doctype html>\n<!-- footfall report -->"
_CAUTION = (
    "footfall is no medical device. It does not tell people apart, detects no falls, and has not "
    "been compared with a gait mat."
)
_STYLE = """
:root { color-scheme: light dark; --ink: #1c5fa8; --pale: #9cc3ea; --rule: #8884; }
@media (prefers-color-scheme: dark) { :root { --ink: #9cc9f7; --pale: #35618f; } }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 60rem; margin: auto; padding: 1rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
figure { margin: 1.2rem 0 2.4rem; break-inside: avoid; }
svg { display: block; overflow: visible; margin: 1rem 0 0 2.5rem; height: 8rem; }
svg { width: calc(100% - 3.5rem); }
figure:first-of-type svg { height: 15rem; }
text { fill: currentColor; font-size: 12px; }
.light { fill: var(--pale); }
.dark { fill: var(--ink); }
.unknown { fill: #8883; }
.mark { stroke: var(--ink); stroke-width: 3; }
.grid { stroke: var(--rule); }
.rows { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.6rem; text-align: right; border-bottom: 1px solid var(--rule); }
td { white-space: nowrap; }
"""


def as_html(name: str, days: list[Day], notes: list[str]) -> str:
    title = escape(f"{name}: {days[0].date} to {days[-1].date}")
    observed = [100 * day.observed or None for day in days]
    figures = [charts.speed_chart(days), charts.walks_chart(days)]
    figures.append(charts.amount_chart("Share of the day observed, %", days, observed, 100))
    for zone in days[0].occupied_h:
        hours = [day.occupied_h[zone] for day in days]
        figures.append(charts.amount_chart(f"Hours occupied: {zone}", days, hours, 0.01))
    rows = [_row("th", tables.headings(days)), *(_row("td", tables.cells(day)) for day in days)]
    return "\n".join(
        [
            HTML_START,
            '<html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>",
            f"<p>The greyer a day, the less of it was observed. {escape(' '.join(notes))}</p>",
            *figures,
            '<div class="rows"><table>',
            *rows,
            f"</table></div><p>{_CAUTION}</p></html>\n",
        ]
    )


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
