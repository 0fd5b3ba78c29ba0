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
    """A figure of which less is better."""

    title: str
    # Spotter's come first, and then those of the peer that it is held to.
    runs: Runs
    figure: str
    # The least advantage that will do, and the one that we aim for.
    targets: tuple[float, float] | None = None

    @property
    def peer(self) -> str:
        return list(self.runs)[1]

    def advantage(self, peer: str) -> float:
        """Above 1, Spotter is ahead. Runs are compared in pairs, since the host's speed drifts."""
        pairs = zip(self.runs[peer], self.runs["Spotter"], strict=True)
        return median(theirs[self.figure] / ours[self.figure] for theirs, ours in pairs)


def middle(runs: Sequence[Figures], figure: str) -> float:
    return median(run[figure] for run in runs)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


def spread(runs: Sequence[Figures], figure: str) -> str:
    values = sorted(run[figure] for run in runs)
    if len(values) == 1:
        return number(values[0])
    return f"{number(median(values))} ({number(values[0])} to {number(values[-1])})"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def comparison(rows: Sequence[Row]) -> str:
    def cells(row: Row) -> list[str]:
        _, peer, *others = row.runs
        ratio, verdict = row.advantage(peer), ["", ""]
        if row.targets:
            verdict = [f"{each:.2f}{'' if ratio >= each else ', missed'}" for each in row.targets]
        figures = (spread(row.runs[server], row.figure) for server in ("Spotter", peer))
        besides = "; ".join(f"{row.advantage(other):.2f} ({other})" for other in others)
        return [row.title, peer, *figures, f"{ratio:.2f}", *verdict, besides]

    header = ["Work", "Peer", "Spotter's", "The peer's", "Ratio", "Must", "Aim", "Other peers"]
    return table(header, map(cells, rows))


def details(title: str, results: Runs, *figures: str) -> str:
    rows = ([name, *(spread(runs, figure) for figure in figures)] for name, runs in results.items())
    return table([title, *figures], rows)


def cpu(works: Mapping[str, Runs]) -> str:
    def cells(work: str, server: str, runs: Sequence[Figures]) -> list[str]:
        load = middle(runs, "generator_load")
        limit = ", the limit" if load > GENERATOR_LIMIT else ""
        costs = [number(middle(runs, party)) for party in PARTIES]
        rate, stolen = number(middle(runs, "rate")), f"{middle(runs, 'stolen'):.0f}%"
        return [work, server, *costs, f"{load:.0%}{limit}", rate, stolen]

    parties = "Server", "Postgres", "Redis", "Generator"
    return table(
        ["CPU µs for each", "", *parties, "Generator's core", "A second", "Stolen"],
        (cells(work, *entry) for work, runs in works.items() for entry in runs.items()),
    )


def chart(rows: Sequence[Row]) -> str:
    """One bar for each row: Spotter's advantage over the peer."""
    peer = rows[0].peer
    left, width, step, top = 20, 620, 52, 60
    unit = width / max(2, *(row.advantage(peer) for row in rows))
    height = top + step * len(rows) + 24
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {height}" role="img" '
        'font-family="sans-serif" font-size="14" fill="#1c2430">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{left}" y="30" font-size="17" font-weight="bold">'
        f"Work for each CPU second, against {peer}</text>",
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
