import numpy as np
import openmatrix
import pandas as pd
import pytest

from netrisk import InputError, load_study
from netrisk.problems import Notes, Severity
from netrisk.region.assemble import load_region

TRIPS = np.array([[0, 350, 600, 850], [200, 0, 700, 950], [300, 550, 0, 1050], [400, 650, 900, 0]])
MATRIX = pd.DataFrame(TRIPS, list("ABCD"), list("ABCD"))


def trips_of(study, **demand):
    return load_region(load_study(study, {"demand": demand}), Notes()).travel.trips


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(),
        "Trips in 2020\n\n" + MATRIX.iloc[::-1].rename_axis("origin").to_csv(sep=";"),
        MATRIX.where(MATRIX > 0).map(lambda n: f"{n:,.0f}", na_action="ignore").to_csv(),
        pd.concat([MATRIX, MATRIX.sum().to_frame("Total").T]).assign(Total=lambda m: m.sum(axis=1)).to_csv(),
    ],
)
def test_a_square_matrix_is_the_long_table(seven, text):
    (seven.parent / "matrix.csv").write_text(text)
    np.testing.assert_array_equal(trips_of(seven, file="matrix.csv"), TRIPS)


def test_a_matrix_in_excel_and_in_omx(seven):
    MATRIX.to_excel(seven.parent / "matrix.xlsx", startcol=1, startrow=2)
    with openmatrix.open_file(str(seven.parent / "a.omx"), "w") as file:
        file["car"], file["bus"] = TRIPS[::-1, ::-1].copy(), TRIPS * 0
        file.create_mapping("zone", [4, 3, 2, 1])
    np.testing.assert_array_equal(trips_of(seven, file="matrix.xlsx"), TRIPS)
    pd.read_csv(seven.parent / "zones.csv").assign(id=[1, 2, 3, 4]).to_csv(seven.parent / "zones.csv")
    np.testing.assert_array_equal(trips_of(seven, file="a.omx", layer="car", factor=2), 2 * TRIPS)
    with pytest.raises(InputError, match="Choose one with `layer`"):
        trips_of(seven, file="a.omx")


def test_districts_share_their_trips_by_population(seven):
    zones = pd.read_csv(seven.parent / "zones.csv").assign(district=[1, 1, 2, 2])
    zones.to_csv(seven.parent / "zones.csv", index=False)
    (seven.parent / "demand.csv").write_text("origin,destination,trips\n1,2,117\n")
    trips = trips_of(seven, file="demand.csv", between="districts")
    np.testing.assert_allclose(trips[:2, 2:], np.outer([4, 9], [7, 2]))


@pytest.mark.parametrize(
    ("roads", "demand", "link", "zones", "total"),
    [
        ("tntp/Anaheim_net.tntp", "tntp/Anaheim_trips.tntp", "63-62", 38, 104_694.4),
        ("tntp/Braess_net.tntp", "tntp/Braess_trips.tntp", "3-4", 2, 6),
        ("tntp/SiouxFalls_net.tntp", "tntp/SiouxFalls_trips.tntp", "1-2", 24, 360_600),
        ("tntp/ChicagoSketch_net.tntp", "tntp/ChicagoSketch_trips.tntp", "388-390", 387, None),
        ("gmns_lima/link.csv", "gmns_lima/demand.csv", "1 100002", 417, None),
    ],
)
def test_every_sample_of_demand_loads(shared, tmp_path, roads, demand, link, zones, total):
    (tmp_path / "bridges.csv").write_text(f"id,links\n1,{link}\n")
    (tmp_path / "study.toml").write_text('bridges.file = "bridges.csv"\nnetwork.max_zones = 500')
    files = {"roads.file": shared / "data" / roads, "demand.file": shared / "data" / demand}
    notes = Notes()
    region = load_region(load_study(tmp_path / "study.toml", files), notes)
    assert (len(region.zones), notes.set_aside) == (zones, [])
    assert total is None or region.travel.trips.sum() == pytest.approx(total)


@pytest.mark.long
def test_the_bay_areas_survey_spreads_over_its_zones(shared):
    survey = {"file": "../data/bay_area/od_superdistrict.csv", "between": "districts"}
    notes = Notes()
    study = load_study(shared / "cases" / "hayward.toml", {"demand": survey, "zones.columns.district": "SD"})
    between = load_region(study, notes).travel.trips.sum()
    within = pd.read_csv(study.demand.file)["driver_trips"].sum() - between
    assert any(warning.startswith(f"{within:,.0f} trips a day") for warning in notes.warnings)


def demand_notes(study, **demand):
    """Return the day's trips, and the severity of each warning about their file."""
    notes = Notes()
    region = load_region(load_study(study, {"demand": demand}), notes)
    return region.travel.trips, {text: level for text, level in notes.severities.items() if demand["file"] in text}


@pytest.mark.parametrize(
    ("name", "headers", "severity"),
    [
        ("od.csv", "cars,truck_trips", Severity.ALARM),
        ("od.csv", "note,trips_per_year", Severity.ALARM),
        ("od.csv", "note,AM peak hour trips", Severity.ALARM),
        ("od.csv", "note,daily person trips", Severity.ALARM),
        ("od.csv", "note,shopping trips", Severity.WARNING),
        ("od.csv", "trucks,car_trips", Severity.WARNING),
        ("od_PMPeak.csv", "note,trips", Severity.WARNING),
        ("od.csv", "note,Annual average daily trips", None),
        ("od.csv", "note,trips (24 h)", None),
        ("base_year.csv", "note,vehicle_trips_year_2030", None),
        ("od.csv", "trucks,total", None),
    ],
)
def test_trips_that_are_not_those_of_a_day(seven, name, headers, severity):
    (seven.parent / name).write_text(f"origin,destination,{headers}\nA,B,1,35\nC,D,1,35\n")
    warnings = demand_notes(seven, file=name)[1]
    assert min(warnings.values(), default=None) == severity
    assert all("demand.factor" in text for text in warnings)
    assert set(demand_notes(seven, file=name, factor=10)[1].values()) <= {Severity.ROUTINE}


@pytest.mark.parametrize(
    "text", ["origin,destination\nA,B\nA,B\nC,D\n", "trip_id,o,d,note\n1,A,B,x\n2,A,B,\n3,C,D,y\n"]
)
def test_a_list_of_trips_has_one_in_each_row(seven, text):
    (seven.parent / "od.csv").write_text(text)
    trips, warnings = demand_notes(seven, file="od.csv")
    assert (trips[0, 1], trips[2, 3], trips.sum()) == (2, 1, 3)
    assert ["3 rows was taken as one vehicle trip" in text for text in warnings] == [True]


@pytest.mark.parametrize("header", ["cars", "Fahrten", "weight", "trips_per_hour,trips_per_day"])
def test_a_count_under_another_name_is_no_list_of_trips(seven, header):
    (seven.parent / "od.csv").write_text(f"origin,destination,{header}\nA,B,35\nC,D,35\n")
    with pytest.raises(InputError, match='no column "trips", but there are numbers under'):
        trips_of(seven, file="od.csv")


@pytest.mark.parametrize("name", ["od.omx", "od.csv"])
def test_nan_in_a_matrix_is_no_trips(seven, name):
    pd.read_csv(seven.parent / "zones.csv").assign(id=[1, 2, 3, 4]).to_csv(seven.parent / "zones.csv")
    matrix = np.where(np.isin(TRIPS, [0, 350]), np.nan, TRIPS)
    pd.DataFrame(matrix, range(1, 5), range(1, 5)).to_csv(seven.parent / "od.csv", na_rep="NaN")
    with openmatrix.open_file(str(seven.parent / "od.omx"), "w") as file:
        file["AM"] = matrix
    trips, warnings = demand_notes(seven, file=name)
    np.testing.assert_array_equal(trips, np.nan_to_num(matrix))
    assert any(text.startswith("1 pair (1 to 2)") for text in warnings)
    assert (Severity.ALARM in warnings.values()) == (name == "od.omx")  # whose matrix is that of the morning


def test_a_pivot_may_lack_the_rows_of_some_zones(seven):
    MATRIX.iloc[:3].rename_axis("origin").to_csv(seven.parent / "pivot.csv")
    np.testing.assert_array_equal(trips_of(seven, file="pivot.csv"), TRIPS * [[1], [1], [1], [0]])


@pytest.mark.parametrize(("origins", "destinations"), [("AD", "BC"), ("A", "BCD")])
def test_a_pivot_that_is_far_from_square_is_told_what_to_add(seven, origins, destinations):
    MATRIX.loc[list(origins), list(destinations)].rename_axis("origin").to_csv(seven.parent / "pivot.csv")
    with pytest.raises(InputError, match="add empty rows"):
        trips_of(seven, file="pivot.csv")


def test_a_matrix_in_parquet_keeps_its_origins(seven):
    MATRIX.to_parquet(seven.parent / "matrix.parquet")
    np.testing.assert_array_equal(trips_of(seven, file="matrix.parquet"), TRIPS)
