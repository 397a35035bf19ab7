#!/usr/bin/env python3
"""Writes tests/fixtures/independent: a small invented survey, and what the independent JAX model makes of it.

    scripts/make-independent-case.py ../shared/reference

That model is written for 16 regions and two seasons, so the survey has those. It is handed the survey as arrays, and
Tagdrift is handed it as files, so the two share no reader.
"""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
import jax
import model
import ssap

FOLDER = Path(__file__).resolve().parent.parent / "tests/fixtures/independent"
WEST, SOUTH, COLUMNS, ROWS = 150, 1, 11, 9
FIRST_MONTH, MONTHS = 2000 * 12 + 3, 10
FLEETS = ["AAPL", "BBPS"]
SCHEMES = [
    ("fitted", "implicit", "integrated", 4),
    ("fitted", "adi", "trapezoid", 5),
    ("upwind", "adi", "start", 6),
    ("upwind", "implicit", "baranov", 1),
    ("centred", "implicit", "integrated", 2),
    ("centred", "adi", "integrated", 8),
]
rng = np.random.default_rng(1)


def date(month):
    year, of_year = divmod(FIRST_MONTH + month, 12)
    return f"{year}/{of_year + 1:02}"


def corner(row, column):
    return f"{SOUTH + row:02}N {WEST + column}E"


def write(name, lines):
    (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
    (FOLDER / name).write_text("".join(f"{line}\n" for line in lines))


rows, columns = np.indices((ROWS, COLUMNS))
region = 1 + 4 * (4 * rows // ROWS) + 4 * columns // COLUMNS
region[4, 3:6] = region[0, 0] = region[7:, 9] = 0
water = np.argwhere(region > 0)
is_fished = (rng.random((MONTHS, len(FLEETS), ROWS, COLUMNS)) < 0.12) & (region > 0)
effort = rng.integers(1, 30, is_fished.shape) * is_fished.astype(float)
releases = [(month, *water[rng.integers(len(water))], rng.integers(200, 900)) for month in (0, 0, 2, 3, 6)]

tags, recaptures = ["# Invented"], []
for index, (released, row, column, count) in enumerate(releases):
    tags.append(f"{date(released)} {corner(row, column)} {count}")
    near = [at for at in np.argwhere(is_fished) if at[0] >= released and np.hypot(*(at[2:] - (row, column))) < 4]
    for month, fleet, *cell in rng.choice(near, 12):
        recaptures.append((index, month, fleet, *cell))
        tags.append(f"    T{len(recaptures)} {date(month)} {corner(*cell)} {FLEETS[fleet][2:]} {FLEETS[fleet][:2]}")
write("tags.dat", tags)
for fleet, name in enumerate(FLEETS):
    fished = np.argwhere(is_fished[:, fleet])
    write(f"{name}.dat", ["# Invented"] + [f"{date(m)} {corner(j, i)} {effort[m, fleet, j, i]:g} 1" for m, j, i in fished])
header = [f"{COLUMNS} {ROWS} 60 60 {WEST}E {SOUTH:02}N", f"3 {date(0).replace('/', ' ')} 100 {len(FLEETS)}"]
write("domain/invented.prn", ["# Invented", *header, *(" ".join(map(str, row)) for row in region[::-1]), "1 1 1 1"])
write("domain/file_nam.dat", ["invented", "tags", "dates", "fleets"])
write("domain/dates.dat", [date(month).replace("/", " ") for month in (0, MONTHS - 1)])
write("domain/fleets.dat", FLEETS)

parameters = {("M", "", "", ""): 0.15, ("q", FLEETS[0], "", ""): 0.004, ("q", FLEETS[1], "", ""): 0.009}
for name in "uvD":
    for season in "12":
        for number in range(1, 17):
            # Some velocities are on the upwind scheme's kink at zero.
            velocity = round(rng.uniform(-1.5, 1.5), 2) * (rng.random() > 0.15) + 0.0
            parameters[name, "", season, str(number)] = round(rng.uniform(2000, 6000)) if name == "D" else velocity
write("parameters.csv", ["name,fleet,season,region,value"] + [f"{','.join(key)},{value}" for key, value in parameters.items()])

ssap.read = lambda: SimpleNamespace(region=region, effort=effort, releases=releases, recaptures=recaptures)
ssap.FIRST_MONTH, ssap.MONTHS, ssap.FLEETS = FIRST_MONTH, MONTHS, dict(zip(FLEETS, FLEETS))
results = []
for scheme in SCHEMES:
    options = dict(zip(["advection", "stepping", "catch", "substeps"], scheme))
    objective = jax.value_and_grad(model.objective(list(parameters), SimpleNamespace(**options)), has_aux=True)
    (nll, predicted), gradient = objective(np.array(list(parameters.values()), float))
    results.append({
        "flags": " ".join(f"--{name} {value}" for name, value in options.items()),
        "nll": float(nll),
        "predicted_recaptures": float(predicted),
        "gradient": [float(f"{slope:.9g}") for slope in gradient],
    })
write("expected.jsonl", map(json.dumps, results))
