"""Medians, spreads and ratios, as Markdown tables and as a chart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from bench.measuring import Figures

Runs = Mapping[str, Sequence[Figures]]
PARTIES = ("server", "database", "redis", "generator")
# Of one core.
GENERATOR_LIMIT = 0.8


@dataclass(frozen=True)
class Row:
    title: str
    runs: Runs
    figure: str
    more_is_better: bool

    def advantage(self, peer: str) -> float:
        """Above 1, Spotter is ahead."""
        ratio = middle(self.runs["Spotter"], self.figure) / middle(self.runs[peer], self.figure)
        return ratio if self.more_is_better else 1 / ratio


def middle(runs: Sequence[Figures], figure: str) -> float:
    return median(run[figure] for run in runs)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.1f}"


def spread(runs: Sequence[Figures], figure: str) -> str:
    values = sorted(run[figure] for run in runs)
    return f"{number(median(values))} ({number(values[0])} to {number(values[-1])})"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def comparison(rows: Sequence[Row], peers: Sequence[str]) -> str:
    def cells(row: Row) -> list[str]:
        figures = [spread(row.runs[s], row.figure) if s in row.runs else "" for s in servers]
        ratios = [f"{row.advantage(peer):.2f}" if peer in row.runs else "" for peer in peers]
        return [row.title, *figures, *ratios]

    servers = ["Spotter", *peers]
    return table(["Work", *servers, *(f"Against {peer}" for peer in peers)], map(cells, rows))


def cpu(works: Mapping[str, Runs]) -> str:
    def cells(work: str, server: str, runs: Sequence[Figures]) -> list[str]:
        load = middle(runs, "generator_load")
        limit = ", the limit" if load > GENERATOR_LIMIT else ""
        costs = [number(middle(runs, party)) for party in PARTIES]
        return [work, server, *costs, f"{load:.0%}{limit}"]

    return table(
        ["CPU µs for each", "", "Server", "Postgres", "Redis", "Generator", "Generator's core"],
        (cells(work, *entry) for work, runs in works.items() for entry in runs.items()),
    )


def chart(rows: Sequence[Row], peer: str) -> str:
    """One bar for each row: Spotter's advantage over the peer."""
    left, width, step, top = 20, 620, 52, 60
    unit = width / max(2, *(row.advantage(peer) for row in rows))
    height = top + step * len(rows) + 24
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {height}" role="img" '
        'font-family="sans-serif" font-size="14" fill="#1c2430">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{left}" y="30" font-size="17" font-weight="bold">'
        f"Spotter against {peer}: right of the marks, Spotter is ahead</text>",
    ]
    for index, row in enumerate(rows):
        y, ratio = top + step * index, row.advantage(peer)
        colour = "#1f8a5b" if ratio >= 1 else "#c4502e"
        parts += [
            f'<text x="{left}" y="{y + 6}">{row.title}</text>',
            f'<rect x="{left}" y="{y + 13}" width="{ratio * unit:.0f}" height="20" '
            f'fill="{colour}"/>',
            f'<path d="M{left + unit:.0f} {y + 10}v26" stroke="#1c2430" stroke-width="2"/>',
            f'<text x="{left + max(ratio, 1) * unit + 8:.0f}" y="{y + 28}">'
            f"{ratio:.2f}&#215;</text>",
        ]
    parts.append(
        f'<text x="{left + unit:.0f}" y="{height - 18}" text-anchor="middle">{peer}</text>'
    )
    return "\n".join([*parts, "</svg>\n"])
