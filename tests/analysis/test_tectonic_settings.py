"""Each earthquake is shaken by the model of its tectonic setting, and a model that does not suit it is named."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy.stats import norm

import netrisk
from netrisk import InputError, ground_motion
from netrisk.geometry import GEOD
from netrisk.hazard.earthquake.curves import LEVELS_G
from netrisk.output.report import report_html
from netrisk.perils.earthquake.rated_earthquakes import EarthquakeSource
from netrisk.perils.earthquake.scenario_event import EarthquakeEvent
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.perils.events import EventSetSize
from netrisk.problems import Notes, Severity
from netrisk.region.assemble import load_bridge_stock

pytestmark = pytest.mark.filterwarnings("ignore:.*is extrapolated")

HERE = {"A": (10.0, 50.0)}
SLAB = {"magnitude": 6.8, "epicentre": [10, 50], "depth_km": 55, "strike": 0, "setting": "subduction_intraslab"}
MEGATHRUST = {"magnitude": 8.6, "trace": [[8, 48], [8, 52]], "dip": 12, "top_km": 5, "bottom_km": 30, "rake": 90}
INTERFACE = MEGATHRUST | {"setting": "subduction_interface"}


@pytest.fixture
def study_of(tmp_path):
    def load(places=HERE, **sections):
        table = pd.DataFrame(places.values(), columns=["lon", "lat"]).assign(id=list(places), vs30=400)
        sizes = {"year": 1965, "spans": 3, "length_m": 60, "max_span_m": 24, "width_m": 11, "material": 1, "design": 2}
        table.assign(**sizes).to_csv(tmp_path / "bridges.csv", index=False)
        (tmp_path / "study.toml").write_text('bridges.file = "bridges.csv"\nrun.samples = 40\nhazard.cells = 4')
        return netrisk.load_study(tmp_path / "study.toml", sections)

    return load


@pytest.fixture
def shaken(study_of):
    def shaking_and_notes(places=HERE, **earthquake):
        study = study_of(places, earthquake=earthquake)
        notes = Notes()
        return EarthquakeEvent(study, load_bridge_stock(study, Notes()).bridges, notes).shaking, notes

    return shaking_and_notes


def sa10_g(shaking):
    return shaking.overall().median_g[shaking.periods_s.index(1.0)]


def test_a_cascadia_m9(shared, study_of):
    towns = {"Aberdeen": (-123.82, 46.98), "Portland": (-122.68, 45.52), "Yakima": (-120.51, 46.60)}
    rupture = str(shared / "data" / "ruptures" / "cascadia_m9_rupture.json")
    quake = {"rupture": rupture, "setting": "subduction_interface", "region": "Cascadia"}
    results = netrisk.run(study_of(towns, earthquake=quake))
    bridges = results.bridges.set_index("id").loc[list(towns)]
    # The lower edge is 28 km deep under the coast, and 20 km deep 120 km west of Portland.
    assert bridges["rrup_km"][:2].to_numpy() == pytest.approx([29, 120], rel=0.15)
    at = {"magnitude": 9, "rrup_km": bridges["rrup_km"], "vs30": 400, "region": "cascadia"}
    expected = ground_motion("Parker2020Interface", "SA(1.0)", **at).median
    assert bridges["median_sa10_g"].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert results.summary["alarms"] == []
    assert results.summary["study"]["earthquake"]["gmpe"] == {"Parker2020Interface": 1}
    page = report_html(results)
    assert page.index("know nothing of such long shaking") < page.index('class="findings"')


def test_a_new_madrid_earthquake(shared, study_of):
    towns = {"Blytheville": (-89.92, 35.93), "Memphis": (-90.05, 35.15), "Chicago": (-87.63, 41.88)}
    trace = pd.read_csv(shared / "reference" / "stable_continent" / "new_madrid_central_trace.csv")
    quake = {"trace": trace.to_numpy().tolist(), "magnitude": 7.7, "setting": "stable_continent"}
    results = netrisk.run(study_of(towns, earthquake=quake))
    bridges = results.bridges.set_index("id").loc[list(towns)]
    assert bridges["rrup_km"]["Chicago"] > 500
    expected = ground_motion("NGAEast", "SA(1.0)", magnitude=7.7, rrup_km=bridges["rrup_km"], vs30=400).median
    assert bridges["median_sa10_g"].to_numpy() == pytest.approx(expected, rel=0.005)
    assert results.summary["alarms"] == []
    assert "long shaking" not in report_html(results)


def test_nga_easts_branches_disagree_as_published(shared, study_of):
    published = pd.read_csv(shared / "reference" / "stable_continent" / "nga_east_between_model_sd.csv")
    lon, lat, _ = GEOD.fwd(10, 50, 90, 100_000)
    quake = {"trace": [[lon, lat - 0.3], [lon, lat + 0.3]], "magnitude": 7, "gmpe": "NGAEast"}
    study = study_of(earthquake=quake)
    event = EarthquakeEvent(study, load_bridge_stock(study, Notes()).bridges.assign(vs30=3000.0), Notes())
    shaking = event.quake.shaking(event.bridges.places, (1.0,))
    ln_g = np.log(shaking.median_g[:, 0, 0])
    assert len(ln_g) == 17
    expected = published.query("imt == '1.0' and rrup_km == 100")["M7.0"].item()
    assert np.cov(ln_g, aweights=shaking.weights, ddof=0) ** 0.5 == pytest.approx(expected, abs=0.002)


def test_a_slab_is_shaken_from_its_hypocentres_depth(shaken):
    shaking, notes = shaken(**SLAB)
    at = {"magnitude": 6.8, "rrup_km": shaking.rrup_km[0], "vs30": 400, "depth_km": 55}
    assert sa10_g(shaking) == pytest.approx(ground_motion("Parker2020Intraslab", "SA(1.0)", **at).median)
    assert (notes.of(Severity.ALARM), notes.caveats) == ([], [])


def test_a_raster_of_basin_depths(shaken, tmp_path):
    grid = {"width": 2, "height": 2, "crs": 4326, "transform": rasterio.Affine(0.1, 0, 9.9, 0, -0.1, 50.1)}
    with rasterio.open(tmp_path / "z.tif", "w", driver="GTiff", count=1, dtype="float32", **grid) as file:
        file.write(np.full((1, 2, 2), 6, "float32"))
    places = {"in": (10.0, 50.0), "out": (10.0, 50.5)}
    quake = INTERFACE | {"region": "cascadia", "basin": "Seattle"}
    shaking, notes = shaken(places, **quake, z2p5_m={"file": "z.tif", "units": "km"})
    at = {"magnitude": 8.6, "rrup_km": shaking.rrup_km[0], "vs30": 400, "region": "cascadia", "basin": "seattle"}
    expected = ground_motion("Parker2020Interface", "SA(1.0)", **at, z2p5_m=[6000, np.nan])
    assert sa10_g(shaking) == pytest.approx(expected.median)
    assert "(out): no depth in z.tif" in "".join(notes.warnings)
    assert "in km" in "".join(shaken(places, **quake, z2p5_m="z.tif")[1].of(Severity.ALARM))


@pytest.mark.parametrize(
    ("earthquake", "said"),
    [
        (INTERFACE, ""),
        (MEGATHRUST | {"gmpe": "Parker2020Interface"}, ""),
        (MEGATHRUST, "Set earthquake.setting"),
        (INTERFACE | {"gmpe": "Parker2020Intraslab"}, 'is used for "subduction_interface"'),
        (INTERFACE | {"dip": 80}, "dip is outside"),
        (SLAB | {"depth_km": 10}, "depth_km is outside"),
        (SLAB | {"magnitude": 8.8}, "magnitude is outside"),
        (SLAB | {"setting": "stable_continent"}, "looks like a subduction earthquake"),
    ],
)
def test_a_model_that_does_not_suit_is_an_alarm(shaken, earthquake, said):
    alarms = "".join(shaken(**earthquake)[1].of(Severity.ALARM))
    assert said in alarms if said else not alarms


# Sources of nearly one magnitude, each of which has one rupture.
POINT = {"rate": 0.01, "b": 1, "min_magnitude": 6.999, "max_magnitude": 7.001, "strike": 0, "rake": 0}
CRUSTAL = POINT | {"name": "crust", "polygon": [[10.3, 50]]}
DEEP = POINT | {"name": "slab", "polygon": [[9.6, 50]], "depth_km": 60, "bottom_km": 100}
MIXED = {"areas": [CRUSTAL, DEEP | {"setting": "subduction_intraslab"}], "events": 4}


def motions_by_hand(study, crustal_model):
    notes = Notes()
    sites = HazardSites(study, load_bridge_stock(study, notes).bridges, notes).sites()
    ruptures = study_catalogue(study, sites, notes).ruptures
    crust, slab = ruptures[0].seen_from(sites), ruptures[-1].seen_from(sites)
    at = {"magnitude": 7, "vs30": 400}
    return {
        "crust": ground_motion(crustal_model, "SA(1.0)", **at, rake=0, rjb_km=crust.rjb_km),
        "slab": ground_motion("Parker2020Intraslab", "SA(1.0)", **at, rrup_km=slab.rrup_km, depth_km=60),
    }


@pytest.mark.parametrize(
    ("earthquake", "crustal_model"),
    [
        ({}, "BSSA14"),
        ({"gmpe": "AkkarBommer2010"}, "AkkarBommer2010"),
        ({"gmpe": "Parker2020Intraslab"}, "BSSA14"),
        ({"gmpe": ["AkkarBommer2010", "Parker2020Intraslab"]}, "AkkarBommer2010"),
        ({"gmpe_by_setting": {"active_crust": "AkkarBommer2010"}}, "AkkarBommer2010"),
    ],
)
def test_each_source_has_the_model_of_its_setting(study_of, earthquake, crustal_model):
    study = study_of(sources=MIXED, earthquake=earthquake)
    motions = motions_by_hand(study, crustal_model)
    chances = [norm.sf(np.log(LEVELS_G / m.median) / np.hypot(m.tau, m.phi)) for m in motions.values()]
    rates = netrisk.hazard_maps(study).curves.query("im == 'SA(1.0)'")["annual_rate"].to_numpy()
    assert rates[:24] == pytest.approx(0.01 * np.sum(chances, axis=0)[:24], rel=0.01)

    # These are the earthquakes of lifecycle, retrofit and infer.
    source = EarthquakeSource(study, load_bridge_stock(study, Notes()).bridges, Notes())
    for event in source.draw_events(EventSetSize(from_sources=4, otherwise=2), seed=1):
        assert sa10_g(source.shaking(event)) == pytest.approx(motions[event.source].median, rel=0.005)


def test_an_assessment_uses_each_sources_model(study_of):
    def tables(earthquake):
        study = study_of(sources=MIXED, earthquake=earthquake, assess={"samples": 100, "scour_m": [0]})
        return netrisk.assess(study, "A")

    default = tables({})
    named = tables({"gmpe_by_setting": {"subduction_intraslab": "Parker2020Intraslab"}})
    forced = tables({"gmpe_by_setting": {"subduction_intraslab": "BSSA14"}})
    same = [name for name, table in default.tables.items() if table.equals(forced.tables[name])]
    assert all(table.equals(named.tables[name]) for name, table in default.tables.items())
    assert len(same) < len(default.tables)
    assert 'is used for "subduction_intraslab"' in forced.summary["caveats"][0]


def settings_by_source(study):
    results = netrisk.hazard_maps(study)
    return results.events.groupby("source")["setting"].first().to_dict(), "".join(results.summary["warnings"])


def test_nrml_gives_a_source_its_own_region_or_its_groups(study_of, tmp_path):
    def point(name, region=""):
        return f"""<pointSource id="1" name="{name}" {region}><pos>10.3 50</pos>
        <upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth>
        <ruptAspectRatio>1</ruptAspectRatio><truncGutenbergRichterMFD aValue="3" bValue="1" minMag="5" maxMag="6"/>
        <nodalPlane probability="1" strike="0" dip="20" rake="90"/><hypoDepth probability="1" depth="10"/>
        </pointSource>"""

    grouped = point("a") + point("b", 'tectonicRegion="Subduction IntraSlab"')
    volcanic = point("c", 'tectonicRegion="Volcanic"')
    (tmp_path / "model.xml").write_text(
        f'<nrml><sourceGroup tectonicRegion="Subduction Interface">{grouped}</sourceGroup>{volcanic}</nrml>'
    )
    settings, warnings = settings_by_source(study_of(sources={"nrml": "model.xml", "events": 6}))
    assert list(settings.values()) == ["subduction_interface", "subduction_intraslab", "active_crust"]
    assert "(Volcanic)" in warnings
    assert "outside depth_km 20 to 200. They are of 1 source (b (1))" in warnings


def test_a_layer_of_faults_has_a_column_of_settings(study_of, tmp_path):
    rows = 'name,wkt,recurrence_years,setting\na,"LINESTRING(9 50,9 51)",500,\nb,"LINESTRING(8 50,8 51)",500,'
    sources = {"faults": "faults.csv", "events": 4, "setting": "stable_continent"}
    (tmp_path / "faults.csv").write_text(rows + "Active Shallow Crust")
    assert settings_by_source(study_of(sources=sources))[0] == {"a": "stable_continent", "b": "active_crust"}
    (tmp_path / "faults.csv").write_text(rows + "subduction")
    with pytest.raises(InputError, match='"setting": expected one of active_crust'):
        settings_by_source(study_of(sources=sources))
