"""Compare the matcher, and a nearest-link baseline, with Miller's links for the Bay Area.

python -m benchmarks.matching STUDY MILLER_CSV
"""

import sys

import numpy as np
import pandas as pd
import shapely

import netrisk
from netrisk.problems import Notes
from netrisk.region.assemble import Region, load_region
from netrisk.region.matching.layout import MatchingLayout

WITHIN_M = 100


def agreement(region: Region, reference_file: str) -> pd.DataFrame:
    """Return a row for each bridge whose reference links lie near it, saying which methods agree with them."""
    roads = region.roads
    layout = MatchingLayout(roads, np.isin(roads.nodes.index, region.zones["node"]))
    reference = pd.read_csv(reference_file).drop_duplicates("structure_number").set_index("structure_number")
    names = reference["links_carried"].dropna().str.split(";").explode().astype("str")
    named = pd.Series(roads.find_links(names), names.index).explode().dropna().groupby(level=0).agg(set)
    rows = []
    for k, bridge in region.bridges[region.bridges["id"].isin(named.index)].iterrows():
        theirs = named[bridge["id"]]
        point = shapely.Point(layout.frame.metres(bridge["lon"], bridge["lat"]))
        if shapely.distance(point, layout.lines[list(theirs)]).min() <= WITHIN_M:
            row = {"bridge": k, "reference": theirs, "confidence": region.matches[k].confidence}
            for method, links in (
                ("netrisk", region.matches[k].carried),
                ("nearest", layout.tree.query_nearest(point)),
            ):
                ours = set(links.tolist())
                row |= {f"{method}: a link in common": bool(ours & theirs), f"{method}: the same links": ours == theirs}
            rows.append(row)
    return pd.DataFrame(rows).set_index("bridge")


def main(study: str, reference_file: str) -> None:
    """Print the shares that agree."""
    region = load_region(netrisk.load_study(study), Notes())
    table = agreement(region, reference_file)
    shares = table.select_dtypes(bool)
    halves = shares.groupby(np.where(table.index % 2, "odd rows", "even rows")).mean().T
    print(f"{len(table):,} bridges\n{halves.assign(all=shares.mean()).round(3)}")
    print(table.groupby("confidence")["netrisk: a link in common"].agg(["size", "mean"]).round(3))


if __name__ == "__main__":
    main(*sys.argv[1:])
