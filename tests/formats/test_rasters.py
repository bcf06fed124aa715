"""Rasters as their producers write them: bands, units, codes, longitudes and logarithms."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from rasterio.transform import Affine

import netrisk
from netrisk import InputError
from netrisk.formats.raster import InputRaster
from netrisk.formats.raster_bands import WantedBand, return_period_in_name, spectral_period_in_name
from netrisk.formats.raster_units import ACCELERATIONS, LENGTHS, SPEEDS
from netrisk.formats.terrain import read_terrain
from netrisk.output.hazard_intensities import intensity_columns
from netrisk.output.interactive_map import _hazard_map_name
from netrisk.perils.earthquake.given_shaking import GivenShaking
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.water.raster_lengths import DEPTHS, LEVELS
from netrisk.problems import Notes, Severity
from netrisk.study.raster_files import RasterFile

PLACE = Affine(0.01, 0, 0, 0, -0.01, 0.1)  # ten cells each way, north-east of 0, 0
WEST, EAST = (0.025, 0.05), (0.075, 0.05)


def halves(west, east):
    return np.tile(np.repeat([west, east], 5), (10, 1))


@pytest.fixture
def write(tmp_path):
    def raster(*bands, name="a.tif", dtype="float32", place=PLACE, crs="EPSG:4326", tags=(), **attributes):
        cells = np.array([halves(band, band) if np.isscalar(band) else band for band in bands], dtype)
        count, height, width = cells.shape
        with rasterio.open(tmp_path / name, "w", None, width, height, count, crs, place, dtype) as file:
            file.write(cells)
            for attribute, value in attributes.items():
                setattr(file, attribute, value)
            for band, band_tags in enumerate(tags, 1):
                file.update_tags(band, **band_tags)
        return tmp_path / name

    return raster


def read(path, points=(WEST, EAST), content=DEPTHS, unit=None, crs=None, **options):
    """Return a 100-year map's values at some points, and the notes."""
    notes = Notes()
    wanted = WantedBand.of_return_period(100)
    source = RasterFile(file=path, **options)
    raster = InputRaster(source, content, notes, crs=crs, unit=unit, unit_key="flood.units", wanted=wanted)
    return raster.sample(*np.array(points, float).T).values.tolist(), notes


def study_of(folder, **sections):
    (folder / "study.toml").write_text("")
    return netrisk.load_study(folder / "study.toml", sections)


def places(study, notes, points=(WEST, EAST)):
    table = pd.DataFrame(points, columns=["lon", "lat"]).assign(vs30=np.nan).reset_index(names="id")
    return HazardSites(study, table, notes)


def shaking(folder, points=(WEST, EAST), **earthquake):
    study = study_of(folder, earthquake=earthquake)
    notes = Notes()
    motion = GivenShaking(study, notes).motion(1.0, places(study, notes, points))
    return motion.median, np.hypot(motion.tau, motion.phi), "\n".join(notes.warnings)


@pytest.mark.parametrize(("band", "depth"), [(2, 5), ("2", 5), ("RP10", 1), ("max", 5)])
def test_a_band_is_chosen_by_number_or_name(write, band, depth):
    values, notes = read(write(1, 5, 3, descriptions=("rp10", "rp50", "rp100")), band=band)
    assert (values, notes.warnings) == ([depth, depth], [])


def test_bands_are_never_chosen_in_silence(write):
    path = write(1, 5, 3, descriptions=("rp10", "rp1000", "rp100"))
    values, notes = read(path)
    assert values == [3, 3]
    assert "1: rp10, 2: rp1000, 3: rp100" in notes.warnings[0]
    with pytest.raises(InputError, match=r'no band "4"\. Its bands are 1: rp10'):
        read(path, band=4)
    values, notes = read(write(1, 5))
    assert values == [1, 1]
    assert "2 bands" in notes.of(Severity.ALARM)[0]


@pytest.mark.parametrize(("dimension", "depth"), [("time", 5), ("return_period", 3), ("member", 1)])
def test_a_further_dimension(write, dimension, depth):
    values, notes = read(write(1, 5, 3, tags=[{f"NETCDF_DIM_{dimension}": step} for step in (10, 50, 100)]))
    assert values == [depth, depth]
    assert f"{dimension}=50" in notes.warnings[0]


def test_names_of_bands():
    names = ["rp100", "Depth_100yr", "T=100", "100-year", "Q100", "output100", "Band 100"]
    assert [return_period_in_name(name) for name in names] == [100] * 5 + [None] * 2
    names = ["SA(1.0)", "psa1p0_mean", "PSA10", "sa1", "PGA", "SA03", "pgv", "usa10"]
    assert [spectral_period_in_name(name) for name in names] == [1, 1, 1, 1, 0, 0.3, None, None]


def test_a_picture_is_refused(write):
    path = write(100, 100, 255, dtype="uint8")
    with pytest.raises(InputError, match="picture"):
        read(path)
    assert read(path, band=1, unit="cm")[0] == [1, 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_grid_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "a.asc").write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n2\n", encoding)
    with pytest.raises(InputError, match="byte-order mark"):
        read(tmp_path / "a.asc")


@pytest.mark.parametrize(("cell", "warnings"), [("NA", 1), ("-", 1), ("nan", 0), ("-.5e-3", 0)])
def test_a_word_in_a_text_grid(tmp_path, cell, warnings):
    (tmp_path / "a.asc").write_text(f"NCOLS 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n2.5 {cell}")
    assert len(read(tmp_path / "a.asc", crs=4326)[1].warnings) == warnings


def test_variables_of_netcdf(write, tmp_path):
    path = tmp_path / "a.nc"
    rasterio.shutil.copy(write(0, halves(1, 2)), path, driver="netCDF")
    assert read(path, variable="band2")[0] == [1, 2]
    for options in ({}, {"variable": "depth"}):
        with pytest.raises(InputError, match="Band1, Band2"):
            read(path, **options)


@pytest.mark.parametrize(
    ("kind", "size", "spellings"),
    [
        (LENGTHS, 1, "m|Metres|meter|m above NAVD88|mAOD|m+NAP|m a.s.l.|depth in m|meters (MSL)"),
        (LENGTHS, 0.01, "cm|centimetre|Centimeters|[cm]"),
        (LENGTHS, 0.1, "dm|decimetres"),
        (LENGTHS, 0.0254, "in|inch|inches"),
        (LENGTHS, 0.3048, "ft|ftUS|us-ft|US survey foot|Foot_US|feet NAVD88|international feet"),
        (LENGTHS, None, "m/s|ms|m2|fathom|depth in fathoms|0.01 m|m*100|class"),
        (SPEEDS, 1, "m/s|m s-1|m s**-1|m.s⁻¹|ms-1|metres per second|m/sec|mps"),
        (SPEEDS, 0.3048, "ft/s|fps|feet per second"),
        (SPEEDS, None, "m|m3/s|m/s2"),
        (ACCELERATIONS, 0.01, "%g|pctg|% g|percent of g|g (%)"),
        (ACCELERATIONS, 0.01 / 9.80665, "gal|cm/s2|cm/s/s|cm s-2|cm/s²|cm/sec^2"),
        (ACCELERATIONS, None, "cm/s|MMI|log(g)|log10(g)"),
    ],
)
def test_spellings_of_units(kind, size, spellings):
    for spelling in spellings.split("|"):
        unit = kind.parse(spelling)
        assert (unit and unit.size) == pytest.approx(size), spelling


@pytest.mark.parametrize(
    "naming", [{"units": ["centimetre"]}, {"tags": [{"UNITS": "cm"}]}, {"descriptions": ["Depth (cm)"]}]
)
def test_the_unit_of_the_file_and_of_the_study(write, naming):
    path = write(20, **naming)
    assert read(path)[0] == [0.2, 0.2]
    values, notes = read(path, unit="mm")
    assert values == [0.02, 0.02]
    assert "another unit" in notes.warnings[0]


def test_an_unknown_unit_is_refused_by_name(write):
    with pytest.raises(InputError, match=r'"fathom".*flood\.units'):
        read(write(2, units=["fathom"]))
    assert read(write(2, units=["unknown"]))[0] == [2, 2]


@pytest.mark.parametrize(
    ("code", "dtype", "unit", "attributes"),
    [
        (9999, "int16", "cm", {}),
        (9999, "int16", "mm", {}),
        (255, "uint8", "ft", {}),
        (255, "uint8", "cm", {}),
        (255, "float32", "ft", {}),
        (99, "float32", "m", {}),
        (65535, "uint16", "mm", {}),
        (32767, "int16", "m", {"scales": [0.001]}),
        (-9999, "float32", "cm", {}),
    ],
)
def test_a_code_is_no_depth(write, code, dtype, unit, attributes):
    (depth, coded), notes = read(write(halves(2, code), dtype=dtype, **attributes), unit=unit)
    assert depth > 0
    assert np.isnan(coded)
    assert str(code) in notes.warnings[0]


def test_a_true_value_is_no_code(write):
    slope = np.arange(9952, 10052).reshape(10, 10)
    values, notes = read(write(slope), points=[(0.075, 0.055)], content=LEVELS, unit="ft")
    assert (values, notes.warnings) == ([pytest.approx(9999 * 0.3048)], [])
    packed = write(halves(-32767, -9999), dtype="int16", scales=[1e-4], offsets=[3.2768])
    assert read(packed)[0] == pytest.approx([0.0001, 2.2769])


@pytest.mark.parametrize(
    ("cells", "dtype"), [(999, "float32"), (np.maximum(np.eye(10, k=-9) * 254, halves(0, 255)), "uint8")]
)
def test_a_doubtful_value_is_kept_with_a_warning(write, cells, dtype):
    path = write(cells, dtype=dtype)
    (value,), notes = read(path, points=[EAST], content=LEVELS)
    assert value == np.max(cells)
    assert "may be a code" in notes.warnings[0]
    assert np.isnan(read(path, points=[EAST], content=LEVELS, no_data_codes=value)[0]).all()
    assert read(path, content=LEVELS, no_data_codes=[])[1].warnings == []


@pytest.mark.parametrize(
    ("west", "lons"), [(179.95, (179.97, -179.97)), (-180.05, (179.97, -179.97)), (237, (-122.98, -122.92))]
)
@pytest.mark.parametrize(("crs", "per_degree"), [("EPSG:4326", 1), ("EPSG:3857", 6378137 * np.pi / 180)])
def test_longitudes_past_180(write, west, lons, crs, per_degree):
    place = Affine.scale(per_degree) @ Affine.translation(west, 0) @ PLACE
    values, _ = read(write(halves(1, 2), place=place, crs=crs), points=[(lon, 0.05) for lon in (*lons, 0.05)])
    np.testing.assert_array_equal(values, [1, 2, np.nan])


def test_a_crs_is_not_overruled_in_silence(write):
    path = write(1, place=Affine(30, 0, 500_000, 0, -30, 4e6), crs="EPSG:32610")
    assert read(path, crs="EPSG:32610")[1].warnings == []
    assert "another CRS" in read(path, crs="EPSG:32611")[1].warnings[0]


@pytest.mark.parametrize(("east", "north"), [(1, 1), (-1, -1), (-1, 1)])
def test_a_flipped_terrain_loses_nothing(write, east, north):
    levels = np.arange(100.0, 200).reshape(10, 10)
    place = Affine(25 * east, 0, 500_125 - 125 * east, 0, 25 * north, 4_000_125 - 125 * north)
    path = write(levels[::-north, ::east], place=place, crs="EPSG:32610")
    notes = Notes()
    ground = read_terrain(InputRaster(RasterFile(file=path), LEVELS, notes), notes)
    np.testing.assert_array_equal(ground.levels, levels)
    assert (ground.transform, notes.warnings) == (Affine(25, 0, 500_000, 0, -25, 4_000_250), [])


def test_a_terrain_across_180(write):
    path = write(halves(1, 2), place=Affine.translation(179.95, 0) @ PLACE)
    ground = read_terrain(InputRaster(RasterFile(file=path), LEVELS, Notes()), Notes())
    cells = ground.cells(np.array([179.97, -179.97]), np.array([0.05, 0.05]))
    assert ground.levels.flat[cells] == pytest.approx([1, 2])


def test_vs30_in_feet_and_on_water(write, tmp_path):
    study = study_of(tmp_path, earthquake={"vs30": {"file": "a.tif", "band": 2}})
    write(1, 800, units=["m/s", "ft/s"])
    assert places(study, Notes()).sites().vs30 == pytest.approx([243.84, 243.84])
    write(1, halves(600, 180))
    places(study, notes := Notes()).sites()
    assert notes.warnings[0].startswith("1 bridge (0): on exactly 600 m/s")


def test_shaking_by_its_own_band_and_unit(write, tmp_path):
    write(30, 80, 4, descriptions=("PGA", "SA(0.3)", "SA(1.0)"), units=["%g"] * 3)
    assert shaking(tmp_path, rasters={"files": {"SA(1.0)": "a.tif"}})[0] == pytest.approx([0.04, 0.04])
    wrong_band = {"files": {"SA(1.0)": {"file": "a.tif", "band": 1}}}
    assert "its name says it is not" in shaking(tmp_path, rasters=wrong_band)[2]


def test_shaking_in_logarithms(write, tmp_path):
    write(np.log(halves(1.2, 0.5)))
    write(halves(0.3, 0.7), name="std.tif")
    rasters = {"files": {"SA(1.0)": "a.tif"}, "uncertainty": {"SA(1.0)": "std.tif"}}
    with pytest.raises(InputError, match=r'logarithms.*"ln\(g\)"'):
        shaking(tmp_path, points=[WEST], rasters=rasters, default_g=0.01)
    median_g, sigma, warnings = shaking(tmp_path, rasters=rasters | {"unit": "ln(g)"})
    assert [*median_g, *sigma] == pytest.approx([1.2, 0.5, 0.3, 0.7])
    assert 'component = "larger"' in warnings
    write(halves(0.4, -1))  # a code, and no logarithm
    assert shaking(tmp_path, rasters=rasters, default_g=0.01)[0] == pytest.approx([0.4, 0.01])


def test_northridge_as_rasters_and_as_a_grid(shared, tmp_path):
    folder = (shared / "data" / "shakemap").resolve()
    nodes = np.random.default_rng(1).integers([-119 * 60, 34 * 60], [-118 * 60, 35 * 60], (200, 2)) / 60
    rasters = {
        "files": {"SA(1.0)": folder / "northridge_1994_rasters" / "psa1p0_mean.flt"},
        "uncertainty": {"SA(1.0)": folder / "northridge_1994_rasters" / "psa1p0_std.flt"},
        "crs": "EPSG:4326",
    }
    with pytest.raises(InputError, match="logarithms"):
        shaking(tmp_path, nodes, rasters=rasters)
    *found, warnings = shaking(tmp_path, nodes, rasters=rasters | {"unit": "ln(g)"}, component="larger")
    *expected, _ = shaking(tmp_path, nodes, shakemap=folder / "northridge_1994_rebuilt_grid.xml")
    np.testing.assert_allclose(found, expected, rtol=0.003)  # the grid has four figures, and rounded positions
    assert warnings == ""


@pytest.fixture
def road(tmp_path):
    """A study of one road from WEST to EAST, with a bridge at its western end."""
    (tmp_path / "nodes.csv").write_text("id,lon,lat\nA,0.015,0.05\nB,0.025,0.05\nC,0.075,0.05\n")
    (tmp_path / "roads.csv").write_text("id,from,to,length_km,time_min\n1,A,B,1,1\n2,B,C,5,5\n")
    (tmp_path / "trips.csv").write_text("origin,destination,trips\nA,C,1000\n")
    (tmp_path / "bridges.csv").write_text("id,lon,lat,links,service_under,length_m\nb,0.02,0.05,1,water,30\n")
    return {
        "bridges": {"file": "bridges.csv"},
        "roads": {"file": "roads.csv", "nodes": {"file": "nodes.csv"}},
        "demand": {"file": "trips.csv"},
        "run": {"samples": 2},
    }


def test_no_data_on_part_of_a_link(write, road, tmp_path):
    write(halves(0, -1), nodata=-1)
    flood = {"return_period": 100, "maps": [{"return_period": 100, "depth": "a.tif"}]}
    summary = netrisk.run(study_of(tmp_path, **road, flood=flood)).summary
    assert "1 link (2): no data in the flood maps" in "\n".join(summary["warnings"])
    assert summary["study"]["flood"]["maps"][0]["depth"] == str(tmp_path / "a.tif")
    with pytest.raises(InputError, match="no data along all or part"):
        netrisk.run(study_of(tmp_path, **road, flood=flood | {"no_data": "refuse"}))


def test_each_storm_has_its_own_band_and_its_own_background(write, road, tmp_path):
    write(100, 300, descriptions=("10yr", "100yr"), units=["cm", "cm"])
    storms = [{"return_period": 10, "level": "a.tif"}, {"return_period": 100, "level": {"file": "a.tif", "band": 2}}]
    results = netrisk.hazard_maps(study_of(tmp_path, bridges=road["bridges"], surge={"storms": storms}))
    assert results.bridges.loc[0, ["surge_10yr_m", "surge_100yr_m"]].tolist() == [1, 3]
    columns = {column.name: column for column in intensity_columns(results)}
    assert _hazard_map_name(results, columns["surge_100yr_m"]) == "surge_level_100yr"


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ({"file": "a.tif", "bnd": 2}, r'level\.bnd": unknown key\. Did you mean "band"'),
        ({"file": "a.tif", "band": 0}, r'level\.band": expected a band'),
        (-1, r'level": expected greater'),
    ],
)
def test_mistakes_in_the_study(tmp_path, level, message):
    with pytest.raises(InputError, match=message):
        study_of(tmp_path, surge={"storms": [{"return_period": 10, "level": level}]})


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("last_row", "warns"), [("3", True), ("3 4", False), ("3 4 5", True)])
def test_the_values_of_an_ascii_grid_are_counted(tmp_path, last_row, warns, line_end):
    text = f"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n{last_row}\n"
    (tmp_path / "a.asc").write_text(text, newline=line_end)
    warnings = read(tmp_path / "a.asc", points=[(0.5, 1.5)], crs=4326)[1].warnings
    assert ["announces 4 cells" in warning for warning in warnings] == [True] * warns
