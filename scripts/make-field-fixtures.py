#!/usr/bin/env python3
"""Write tests/fixtures/fields: one invented field, in the many ways that providers publish theirs.

The files come from netCDF-C and GDAL, so that Tagdrift's readers are tested against other people's writers.
Needs `pip install netCDF4 rasterio`.
"""

import datetime
import struct
from pathlib import Path

import netCDF4
import numpy
import rasterio
import rasterio.warp
from rasterio.transform import from_origin

OUT = Path(__file__).resolve().parent.parent / "tests/fixtures/fields"
LON, LAT, MONTHS = numpy.arange(177.25, 183, 0.5), numpy.arange(-1.75, 3, 0.5), numpy.arange(1, 13)
WESTERN = (LON + 180) % 360 - 180


def field(lon, lat, month):
    """A plane, so that a cell's mean is the value at its centre."""
    return 10 + 0.5 * (lon % 360 - 180) + 2 * lat + month


CUBE = field(LON[None, None, :], LAT[None, :, None], MONTHS[:, None, None])


def netcdf(name, axes, dimensions, values, kind="f4", format="NETCDF3_CLASSIC", extra=(), options={}, **attributes):
    with netCDF4.Dataset(OUT / name, "w", format=format) as file:
        for axis, (points, about) in axes.items():
            file.createDimension(axis, None if axis == "time" == dimensions[0] else len(points))
            if about is not None:
                file.createVariable(axis, "f8", (axis,)).setncatts(about)
                file[axis][:] = points
        for other, along, points, about in extra:
            file.createVariable(other, "f8", along).setncatts(about)
            file[other][:] = points
        variable = file.createVariable("sst", kind, dimensions, **options)
        variable.setncatts({"units": "degC", **attributes})
        variable[:] = values


def write_netcdf():
    east, north = {"units": "degrees_east"}, {"units": "degrees_north"}
    middles = [(datetime.date(2000, month, 15) - datetime.date(1970, 1, 1)).days for month in MONTHS]
    time, order = (middles, {"units": "days since 1970-01-01"}), ("time", "lat", "lon")
    plain = {"time": time, "lat": (LAT, north), "lon": (LON, east)}
    packing = dict(scale_factor=numpy.float32(0.01), add_offset=numpy.float32(20), valid_range=numpy.int16([-3000, 3000]))
    netcdf("packed.nc", {**plain, "lat": (LAT[::-1], north)}, order, CUBE[:, ::-1], "i2", **packing)

    seam, noleap = numpy.argsort(WESTERN), {"units": "hours since 1-1-1 00:00:0.0", "calendar": "noleap"}
    axes = {"x": (WESTERN[seam], {"standard_name": "longitude"}), "y": (LAT, north), "t": ((1999 * 365 + 30.4 * MONTHS - 15) * 24, noleap)}
    netcdf("transposed.nc", axes, ("x", "t", "y"), CUBE[:, :, seam].transpose(2, 0, 1), format="NETCDF4", options=dict(zlib=True, chunksizes=(5, 5, 4)))

    # As CESM does: each mean is stamped with the first of the next month, and only its bounds are right.
    days = {"units": "days since 2000-01-01", "calendar": "360_day", "bounds": "time_bnds"}
    axes = {**plain, "time": (30 * MONTHS, days), "lon": (LON + 360, east), "depth": ([100, 5], {"units": "m", "positive": "down"}), "nv": ([0, 1], None)}
    bounds = [("time_bnds", ("time", "nv"), numpy.c_[30 * MONTHS - 30, 30 * MONTHS], {})]
    netcdf("levels.nc", axes, ("time", "depth", "lat", "lon"), numpy.stack([CUBE - 7, CUBE], 1), extra=bounds)

    netcdf("climatology.nc", {**plain, "time": (MONTHS - 0.5, {"units": "months since 1955-01-01", "climatology": "none"})}, order, CUBE)

    # As `cdo ymonmean` does: each month's bounds run from the first year to the last.
    axes = {**plain, "time": (3585 + 30 * MONTHS, {**days, "units": "days since 1981-01-01"}), "nv": ([0, 1], None)}
    netcdf("ymonmean.nc", axes, order, CUBE, extra=[("time_bnds", ("time", "nv"), numpy.c_[30 * MONTHS - 30, 3600 + 30 * MONTHS], {})])
    place = {"lat": (LAT, north), "lon": (LON, east)}
    netcdf("by_month.nc", {"month": (numpy.roll(MONTHS, 6), {}), **place}, ("month", "lat", "lon"), numpy.roll(CUBE, 6, 0))
    netcdf("pressure.nc", {"level": ([10, 1000], {"units": "millibar"}), **place}, ("level", "lat", "lon"), CUBE[5:7])
    netcdf("members.nc", {"member": ([0, 1], {}), **place}, ("member", "lat", "lon"), CUBE[5:7])

    j, i = 0.25 * (numpy.mgrid[:28, :28] - 13.5)
    lon, lat = 180 + 0.94 * i - 0.34 * j, 0.5 + 0.34 * i + 0.94 * j
    places = [("nav_lon", ("j", "i"), (lon + 180) % 360 - 180, east), ("nav_lat", ("j", "i"), lat, north)]
    axes = {"time": (middles[6:7], time[1]), "j": (range(28), None), "i": (range(28), None)}
    netcdf("curvilinear.nc", axes, ("time", "j", "i"), field(lon, lat, 7)[None], extra=places, coordinates="nav_lat nav_lon")

    gappy = CUBE.copy()
    gappy[:, :, 2], gappy[:, :, 3], gappy[7] = -999, netCDF4.default_fillvals["f4"], numpy.nan
    netcdf("gappy.nc", plain, order, gappy, missing_value=numpy.float32(-999))

    axes = {"y": ([0, 25e3], {"units": "m"}), "x": ([0, 25e3], {"units": "m"})}
    netcdf("polar.nc", axes, ("y", "x"), 1, extra=[("crs", (), 0, {"grid_mapping_name": "polar_stereographic"})], grid_mapping="crs")


def raster(name, values, transform, crs, kind="float32", driver="GTiff", step=None, **options):
    bands, height, width = values.shape
    with rasterio.open(OUT / name, "w", driver, width, height, bands, crs, transform, kind, **options) as file:
        file.write((numpy.round((values - 5) / step) if step else values).astype(kind))
        if step:
            file.scales, file.offsets = [step] * bands, [5] * bands


def write_rasters():
    corner, north_first = from_origin(177, 3, 0.5, 0.5), CUBE[:, ::-1]
    (OUT / "monthly").mkdir(exist_ok=True)
    for month in range(5, 12):
        raster(f"monthly/sst_2000_{month:02}.tif", north_first[month - 1 : month], corner, "EPSG:4326", compress="lzw")
    for layout in ("pixel", "band"):
        raster(f"by_{layout}.tif", north_first[5:7], corner, "EPSG:4326", "int16", step=0.125, interleave=layout, tiled=True, blockxsize=16, blockysize=16)
    raster("stack.tif", north_first[5:7], corner, "EPSG:4326")
    with rasterio.open(OUT / "stack.tif", "r+") as file:
        file.descriptions = ["2000-06-15", "2000-07-15"]
    raster("masked.tif", north_first[:1], corner, "EPSG:4326")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(OUT / "masked.tif", "r+") as file:
        file.write_mask(north_first[0] > 12)
    raster("paris.tif", north_first[:1], corner, "+proj=longlat +ellps=WGS84 +pm=paris")
    sparse = numpy.pad(numpy.ones((1, 16, 16)), ((0, 0), (0, 16), (0, 16)), constant_values=-9)
    raster("sparse.tif", sparse, corner, "EPSG:4326", nodata=-9, tiled=True, blockxsize=16, blockysize=16, sparse_ok=True)
    raster("july.asc", north_first[6:7], corner, "EPSG:4326", driver="AAIGrid")
    for name, crs in [("mercator", "EPSG:3832"), ("utm", "EPSG:32660"), ("mollweide", "+proj=moll +lon_0=170 +datum=WGS84"), ("fiji", "EPSG:3460")]:
        (west,), (top,) = rasterio.warp.transform("EPSG:4326", crs, [177.2], [2.8])
        size = 2 if name == "fiji" else 64
        y, x = numpy.mgrid[:size, :size] + 0.5
        lon, lat = numpy.array(rasterio.warp.transform(crs, "EPSG:4326", (west + 1e4 * x).ravel(), (top - 1e4 * y).ravel()))
        values = field(lon, lat, 7).reshape(1, size, size)
        raster(f"{name}.tif", values, from_origin(west, top, 1e4, 1e4), crs, "int16", step=0.02, compress="deflate", predictor=2)


def write_others():
    lon, lat = numpy.meshgrid(LON, LAT[::-1])
    dates = 2000 + (MONTHS - 1) / 12 + 15 / 360
    head = b"DYM2" + struct.pack("<iffiiiff", 0, 0, 30, len(LON), len(LAT), 12, dates[0], dates[-1])
    matrices = [lon.astype("<f4"), lat.astype("<f4"), dates.astype("<f4"), numpy.ones(lon.shape, "<i4"), CUBE[:, ::-1].astype("<f4")]
    (OUT / "sst.dym").write_bytes(head + b"".join(matrix.tobytes() for matrix in matrices))
    places = [(lon, lat) for lat in (-0.5, 0.5, 1.5) for lon in (178.5, 179.5, -179.5, -178.5)]
    rows = [f"2000-{month:02}-16T12:00:00Z,0.0,{lat},{lon},{field(lon, lat, month)}\n" for month in (6, 7) for lon, lat in places]
    (OUT / "erddap.csv").write_text("time,zlev,latitude,longitude,sst\nUTC,m,degrees_north,degrees_east,degree_C\n" + "".join(rows))


write_netcdf()
write_rasters()
write_others()
