#!/usr/bin/env python3
"""Rebuild the coastline and fonts in assets/ from their public sources.

    make-assets.py land-10m.json FOLDER_WITH_INTER_OTF

Needs `pip install shapely fonttools`. assets/README.md names the sources and the layout of land.bin.
"""

import json
import sys
from pathlib import Path

import shapely
from fontTools import subset

ASSETS = Path(__file__).resolve().parent.parent / "assets"
STEPS_PER_DEGREE = 200
TOLERANCE = 0.015  # degrees
TILE = 15  # degrees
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


write_land(sys.argv[1])
write_fonts(sys.argv[2])
