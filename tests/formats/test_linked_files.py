"""Which other files a file leads to. No test opens a link that is refused."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from rasterio.transform import Affine

from netrisk import InputError
from netrisk.formats.linked_files import linked_files


def write_raster(path, driver="GTiff"):
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(path, "w", driver, 2, 2, 1, "EPSG:4326", Affine(1, 0, 10, 0, -1, 50), "float32") as file:
        file.write(np.ones((1, 2, 2), "float32"))
    return path


def write_mosaic(path, source, band=""):
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        f'<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Float32" band="1" {band}><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    return path


@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.asc", "AAIGrid"), ("a.flt", "EHdr")])
def test_a_mosaic_leads_to_all_that_gdal_lists(tmp_path, name, driver):
    tile = write_raster(tmp_path / "tiles" / name, driver)
    (tmp_path / "tiles" / "b.tif").touch()
    rasterio.shutil.copy(tile, tmp_path / "all.vrt", driver="VRT")
    with rasterio.open(tile) as raster:
        assert set(map(str, linked_files(tmp_path / "all.vrt", is_raster=True))) == set(raster.files)


def test_netcdf_leads_nowhere(tmp_path):
    rasterio.shutil.copy(write_raster(tmp_path / "b.tif"), tmp_path / "a.nc", driver="netCDF")
    assert linked_files(tmp_path / "a.nc", is_raster=True) == []


def test_mosaics_are_followed_under_any_name_and_in_a_ring(tmp_path):
    first = write_mosaic(tmp_path / "study" / "depth.tif", "../other/b.vrt")
    second = write_mosaic(tmp_path / "other" / "b.vrt", "../study/depth.tif")
    assert linked_files(first) == [second]


def test_a_mask_is_followed(tmp_path):
    raster = write_raster(tmp_path / "study" / "a.tif")
    elsewhere = write_raster(tmp_path / "other" / "b.tif")
    mask = write_mosaic(tmp_path / "study" / "a.tif.msk", elsewhere)
    assert linked_files(raster, is_raster=True) == [elsewhere, mask]


@pytest.mark.parametrize(
    "source", ["/vsizip/a.zip/a.tif", "https://example.invalid/a.tif", 'NETCDF:"a.nc":z', " a.tif"]
)
def test_a_source_that_is_no_plain_file_is_refused(tmp_path, source):
    with pytest.raises(InputError, match="no plain file"):
        linked_files(write_mosaic(tmp_path / "a.vrt", source))


def test_a_vrt_that_is_no_mosaic_is_refused(tmp_path):
    with pytest.raises(InputError, match="<VRTRasterBand> is no part"):
        linked_files(write_mosaic(tmp_path / "a.vrt", "a.bin", band='subClass="VRTRawRasterBand"'))


@pytest.mark.parametrize("name", ["a.xml", "a.tif", "a.flt", "a.asc"])
def test_the_description_of_a_web_service_is_refused(tmp_path, name):
    (tmp_path / name).write_text('<GDAL_WMS><Service name="WMS"/></GDAL_WMS>')
    with pytest.raises(InputError, match="Save the map itself"):
        linked_files(tmp_path / name, is_raster=True)


def test_a_shapefile_leads_to_its_parts(tmp_path):
    gpd.GeoDataFrame({"id": [1]}, geometry=[shapely.Point(10, 50)], crs=4326).to_file(tmp_path / "a.shp")
    assert [file.suffix for file in linked_files(tmp_path / "a.shp")] == [".cpg", ".dbf", ".prj", ".shx"]


@pytest.mark.parametrize(("links", "nodes"), [("link.csv", "Node.csv"), ("a_net.tntp", "a_node.tntp")])
def test_a_network_leads_to_where_its_nodes_really_are(tmp_path, links, nodes):
    folder = tmp_path / "study"
    folder.mkdir()
    (folder / links).touch()
    (tmp_path / "elsewhere").touch()
    (folder / nodes).symlink_to(tmp_path / "elsewhere")
    assert linked_files(folder / links) == [tmp_path / "elsewhere"]
    assert tmp_path / "elsewhere" in linked_files(folder)
