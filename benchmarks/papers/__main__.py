"""Print each paper's published figures beside ours, as the tables of docs/papers/.

python -m benchmarks.papers [PAPER ...] [--pictures docs/papers]
"""

import argparse
from importlib import import_module
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.papers.comparison import Reproduction

PAPERS = ("gehl", "wu", "li", "liu", "railway")


def as_markdown(reproduction: Reproduction) -> str:
    """Write the figures as a table."""
    rows = [f"| {reproduction.title} | Published | Ours | Ratio |", "|---|---|---|---|"]
    for figure in reproduction.figures:
        published, ours = (f"{value:,.0f}" if value >= 1000 else f"{value:.3g}" for value in figure[1:])
        rows.append(f"| {figure.what} | {published} | {ours} | {figure.ratio:.2f} |")
    return "\n".join(rows)


def main() -> None:
    """Run the studies of the papers that are named, or of all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", default=PAPERS, help=f"any of {', '.join(PAPERS)}")
    parser.add_argument("--pictures", type=Path, help="a folder for each paper's picture")
    arguments = parser.parse_args()
    for paper in arguments.papers:
        reproduction = import_module(f"benchmarks.papers.{paper}").reproduce()
        print(as_markdown(reproduction), end="\n\n")
        if arguments.pictures:
            picture = Figure(figsize=(6, 3.6), layout="constrained")
            reproduction.draw(picture.add_subplot())
            arguments.pictures.mkdir(parents=True, exist_ok=True)
            picture.savefig(arguments.pictures / f"{paper}.png", dpi=110)


if __name__ == "__main__":
    main()
