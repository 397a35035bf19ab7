"""Fits a simulated survey with Tagdrift, and reads the results. It needs `tagdrift` on the PATH, and netCDF4."""

import json
import subprocess

import netCDF4


def tagdrift(*arguments):
    """Runs a command and returns its JSON. Warnings go to the terminal, and a failure raises."""
    done = subprocess.run(["tagdrift", "--json", *arguments], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


project = "survey/project.ron"
tagdrift("sample", "skipjack-west", "survey")
fit = tagdrift("fit", project)
assert fit["converged"]
m = next(parameter for parameter in fit["parameters"] if parameter["name"] == "M")
print(f"M: {m['value']:.3f} a month ({m['lower_95']:.3f} to {m['upper_95']:.3f})")

closure = tagdrift("what-if", project, "--close", "140,160,-6,4")
before, after = (closure[case]["predicted_recaptures"] for case in ("baseline", "scenario"))
print(f"Returns with the closure: {after:.0f} of {before:.0f}")

first_quarter = tagdrift("matrices", project)["matrices"][0]
print(f"Staying in zone 1, January to March: {first_quarter['shares'][0][0]:.3f}")

tagdrift("fields", project, "export", "survey/fields.nc")
with netCDF4.Dataset("survey/fields.nc") as fields:
    in_region = fields["region"][:].filled(0) == 1
    # The axes are time, latitude and longitude.
    first_month = {name: fields[name][0][in_region].mean() for name in ("D", "D_se")}
    print(f"D in region 1, first month: {first_month['D']:.0f} (standard error {first_month['D_se']:.0f})")
    print(f"Greatest F: {fields['F'][:].max():.3f} a month")
