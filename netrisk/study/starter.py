"""A first study file, with comments that say how to go on."""

from string import Template

from netrisk.study.toml_text import toml_assignments, toml_value

_TEXT = Template("""\
#:schema netrisk.schema.json
# A first study. Check how your files are understood, and then run it:
#   netrisk check $file --out checked
#   netrisk run $file --out results
format = 1
name = $name

[bridges]
$bridges
# state = "CA"  # if the file names none; design eras and Hazus classes depend on it
# columns = { id = "BRIDGE_NO", length_ft = "LEN" }  # our name = your header

[roads]
$roads

# Without zones, some are placed over the roads, and the counts of people and trips are only rough.
# [zones]
# file = "zones.gpkg"  # id, population, jobs

# [facilities]
# file = "hospitals.csv"  # id, name, lon, lat
# reach_min = 30

[network]
$traffic

# This earthquake is only a placeholder, in the middle of your bridges. Put in a real one: an epicentre,
# a fault's trace = [[lon, lat], [lon, lat]], or shakemap = "grid.xml" in place of all these keys.
[earthquake]
magnitude = 6.5
epicentre = $epicentre  # longitude, latitude
vs30 = { default = 360 }  # m/s, assumed; better: { file = "vs30.tif" }

[recovery]
crews = 10  # assumed
priority = "importance"  # or "access", "traffic", "severity", "optimised"
horizon_days = 730

[run]
samples = 200
""")
_NO_INVENTORY = """\
# Without an inventory, the bridges are the roads that are tagged as such, and their damage and cost are only rough.
# file = "nbi.txt"  # in the US, see: netrisk fetch nbi --help"""
_CONGESTED = 'traffic = "equilibrium"  # with congestion, as the roads have capacities; "free_flow" is quicker'
_FREE_FLOW = 'traffic = "free_flow"  # empty roads; "equilibrium" adds congestion, and needs their capacities'


def starter_text(
    file: str, bridges: dict[str, object], roads: dict[str, object], epicentre: list[float], *, has_capacities: bool
) -> str:
    """Fill in the study called `file`, given the keys of its [bridges] and [roads] sections."""
    return _TEXT.substitute(
        file=file,
        name=toml_value("A first study, with a placeholder earthquake"),
        bridges="\n".join(toml_assignments(bridges)) or _NO_INVENTORY,
        roads="\n".join(toml_assignments(roads)),
        epicentre=epicentre,
        traffic=_CONGESTED if has_capacities else _FREE_FLOW,
    )
