#!/usr/bin/env python3
"""Rebuild the coastline, fonts and depth in assets/, and the sample's temperature, from their public sources.

    make-assets.py land-10m.json FOLDER_WITH_INTER_OTF FOLDER_OF_FERRET_DATA

Needs `pip install shapely fonttools netCDF4 tifffile`. assets/README.md names the sources and the layout of land.bin.
"""

import json
import sys
from pathlib import Path

import netCDF4
import numpy
import shapely
import tifffile
from fontTools import subset

ASSETS = Path(__file__).resolve().parent.parent / "assets"
STEPS_PER_DEGREE = 200
TOLERANCE = 0.015  # degrees
TILE = 15  # degrees
DEPTH_STEP = 20  # metres
GLYPHS = "20-7e,a0-17f,391-3c9,2013-2014,2018-201d,2022,2026,2070-207b,2190-2193,2212,221e,2248,2264-2265,2713"


def land_polygons(path):
    """The polygons of a TopoJSON file, each continuous in longitude."""
    topology = json.loads(Path(path).read_text())
    (sx, sy), (tx, ty) = topology["transform"]["scale"], topology["transform"]["translate"]

    def arc(index):
        x = y = 0
        points = []
        for dx, dy in topology["arcs"][index if index >= 0 else ~index]:
            x, y = x + dx, y + dy
            points.append((x * sx + tx, y * sy + ty))
        return points if index >= 0 else points[::-1]

    def ring(indices):
        points = []
        for lon, lat in (point for index in indices for point in arc(index)):
            points.append((lon + 360 * round((points[-1][0] - lon) / 360) if points else lon, lat))
        if abs(points[0][0] - points[-1][0]) > 180:  # Antarctica goes round the pole
            points += [(points[-1][0], -90), (points[0][0], -90)]
        return shapely.Polygon(points).buffer(0) if len(points) > 3 else shapely.Polygon()

    for geometry in topology["objects"]["land"]["geometries"]:
        for rings in geometry["arcs"]:
            outer, *holes = sorted(map(ring, rings), key=lambda shape: -shape.area)
            for hole in holes:
                for turn in (-360, 0, 360):
                    outer = outer.difference(shapely.transform(hole, lambda p: p + (turn, 0)))
            yield outer.simplify(min(TOLERANCE, outer.length / 40))


def varint(number):
    out = bytearray()
    while number > 127:
        out.append(number & 127 | 128)
        number >>= 7
    return bytes(out) + bytes([number])


def write_land(path):
    out = bytearray()
    for polygon in land_polygons(path):
        if polygon.is_empty:
            continue
        west, south, east, north = (int(bound // TILE) * TILE for bound in polygon.bounds)
        for x in range(west, east + 1, TILE):
            for y in range(south, north + 1, TILE):
                piece = polygon.intersection(shapely.box(x, y, x + TILE, y + TILE))
                for part in shapely.get_parts(shapely.set_precision(piece, 1 / STEPS_PER_DEGREE)):
                    if part.geom_type != "Polygon" or part.is_empty:
                        continue
                    rings = [part.exterior, *part.interiors]
                    out += varint(len(rings))
                    for ring in rings:
                        out += varint(len(ring.coords) - 1)
                        last = (0, 0)
                        for lon, lat in ring.coords[:-1]:
                            point = round((lon - x // 360 * 360) * STEPS_PER_DEGREE), round(lat * STEPS_PER_DEGREE)
                            for step in (point[0] - last[0], point[1] - last[1]):
                                out += varint(2 * step if step >= 0 else -2 * step - 1)
                            last = point
    (ASSETS / "land.bin").write_bytes(out)


def write_fonts(folder):
    for name in ("Inter-Regular.otf", "Inter-SemiBold.otf"):
        target = ASSETS / "fonts" / name
        subset.main([f"{folder}/{name}", f"--unicodes={GLYPHS}", "--layout-features=kern", f"--output-file={target}"])


def write_depth(folder):
    """ETOPO5 has a value every 5 minutes from the south pole and Greenwich. Each 10-minute cell takes their trapezoid mean."""
    depth = numpy.maximum(-netCDF4.Dataset(f"{folder}/etopo5.cdf")["ROSE"][:].filled(0), 0)
    depth = numpy.hstack([depth, depth[:, :1]])
    for _ in range(2):
        depth = (depth[:-2:2] + 2 * depth[1::2] + depth[2::2]).T / 4
    geographic = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)
    scale = f'<GDALMetadata><Item name="SCALE" sample="0" role="scale">{DEPTH_STEP}</Item></GDALMetadata>'
    tags = [(33550, "d", 3, (1 / 6, 1 / 6, 0)), (33922, "d", 6, (0, 0, 0, 0, 90, 0)), (34735, "H", 16, geographic), (42112, "s", 0, scale)]
    steps = numpy.round(depth[::-1] / DEPTH_STEP).astype("u2")
    options = dict(tile=(256, 256), compression="zlib", compressionargs={"level": 9}, predictor=True, metadata=None)
    tifffile.imwrite(ASSETS / "depth.tif", steps, extratags=tags, **options)


def write_temperature(folder):
    source = netCDF4.Dataset(f"{folder}/coads_climatology.cdf")
    lon, lat = source["COADSX"][:], source["COADSY"][:]
    columns, rows = (lon > 118) & (lon < 192), (lat > -22) & (lat < 14)
    with netCDF4.Dataset(ASSETS.parent / "sample_data/skipjack-west/sst.nc", "w", format="NETCDF3_CLASSIC") as out:
        out.title = "COADS monthly climatology of sea surface temperature, cut down from NOAA PMEL's Ferret data"
        days = [15, 45, 74, 105, 135, 166, 196, 227, 258, 288, 319, 349]
        axes = [("time", days, "days since 0001-01-01"), ("lat", lat[rows], "degrees_north"), ("lon", lon[columns], "degrees_east")]
        for name, values, units in axes:
            out.createDimension(name, len(values))
            out.createVariable(name, "f4", (name,)).units = units
            out[name][:] = values
        sst = out.createVariable("sst", "i2", ("time", "lat", "lon"), fill_value=-32768)
        sst.units, sst.standard_name, sst.scale_factor = "degC", "sea_surface_temperature", 0.01
        values = source["SST"][:][:, rows][:, :, columns]
        sst[:] = numpy.ma.array(values.filled(0), mask=values.mask)


write_land(sys.argv[1])
write_fonts(sys.argv[2])
write_depth(sys.argv[3])
write_temperature(sys.argv[3])
