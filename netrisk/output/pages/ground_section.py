"""What a scenario's report says of liquefaction and fault offset."""

import pandas as pd

from netrisk.output.findings import NumberWriter, count, percent, two_decimals
from netrisk.output.page import BRIDGE_ID_AND_NAME, ReportColumn, ReportSection, ReportTable, columns_present
from netrisk.output.result_set import ResultSet


def ground_findings(results: ResultSet, money: NumberWriter) -> list[str]:
    """Divide the cost of repairs between the shaking and the ground, if that can fail."""
    bridges = results.bridges
    if "expected_ground_loss" not in bridges:
        return []
    of_ground = bridges["expected_ground_loss"].sum()
    of_the_rest = bridges["expected_loss"].sum() - of_ground
    other_causes = "Shaking and water account" if "p_overtopped" in bridges else "Shaking accounts"
    liquefied = (
        f"liquefies at about {count(bridges['p_liquefied'].sum())} bridges, and " if "p_liquefied" in bridges else ""
    )
    findings = [
        f"The ground {liquefied}damages {count(bridges['p_ground_damage'].sum())} bridges or their approaches. "
        f"{other_causes} for {money(of_the_rest)} of the repairs, and ground failure for {money(of_ground)}."
    ]
    if "roads" in results.tables:
        closed_km = results.summary["metrics"]["roads_closed_km"]["mean"]
        findings.append(
            f"Stretches of road of about {count(closed_km)} km in all are cut, at bridges or by failed ground. The "
            "repair of roads is not priced. The cost to traffic is that of shaking and ground together, and the "
            "ground's part of it can be far greater than its part of the repairs."
        )
    return findings


def ground_colours(bridges: pd.DataFrame) -> dict[str, str]:
    """Name the further columns by which the map can be coloured."""
    labels = {"p_liquefied": "Chance of liquefaction", "expected_ground_loss": "Cost of ground failure"}
    return {column: label for column, label in labels.items() if column in bridges}


def ground_sections(bridges: pd.DataFrame, money: NumberWriter) -> list[ReportSection]:
    """List the bridges that the ground damages, if there are any."""
    if "p_ground_damage" not in bridges or not bridges["p_ground_damage"].any():
        return []
    damaged = bridges[bridges["p_ground_damage"] > 0].sort_values(
        "expected_ground_loss", ascending=False, kind="stable"
    )
    columns = [
        *BRIDGE_ID_AND_NAME,
        ReportColumn("liquefaction", "Susceptibility"),
        ReportColumn("p_liquefied", "Chance of liquefaction", percent),
        ReportColumn("mean_fault_offset_m", "Fault offset in m", two_decimals),
        ReportColumn("p_ground_damage", "Chance of damage by the ground", percent),
        ReportColumn("expected_ground_loss", "Cost of ground failure", money),
        ReportColumn("expected_loss", "All repairs", money),
    ]
    note = "The cost of ground failure is what it adds to the repairs that the shaking alone would need."
    table = ReportTable(frame=damaged, columns=columns_present(columns, damaged), file="bridges.csv")
    return [ReportSection(title="Where the ground fails", note=note, table=table)]
