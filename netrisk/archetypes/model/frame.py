"""A model under construction: nodes, members and springs, and the probes that read its demands.

x runs along the bridge, y across it, and z up from the deck. Units are kN, m, t and s. A demand is a response by which
damage is judged, such as a pier's drift. Nodes, elements and materials are known by their tags: whole numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from netrisk.archetypes.model.engine import opensees
from netrisk.archetypes.model.material_constants import MODULUS_OVER_SHEAR_MODULUS
from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

# A node's degrees of freedom, as OpenSees numbers them.
X = 1
Y = 2
Z = 3
ROLL = 4  # about x
PITCH = 5  # about y
YAW = 6  # about z
ALL_DOFS = (X, Y, Z, ROLL, PITCH, YAW)

# The tags of the geometric transformations, which orient a member's local axes.
VERTICAL_P_DELTA = 2  # local z runs along the bridge
HORIZONTAL = 3  # local z is up
_FIRST_FREE_TAG = 10  # lower ones are for the transformations and the loads

_ALONG_BRIDGE = (1, 0, 0)
_UP = (0, 0, 1)

# Returns some response of the model as it is now, such as a node's displacements.
Reader = Callable[[], list[float]]


class ElasticSection(NamedTuple):
    """An area, and the moments of inertia about a member's local y and z."""

    area_m2: float
    iy_m4: float
    iz_m4: float


class Offset(NamedTuple):
    """Where a point is from the node that it moves with, in plan."""

    x_m: float
    y_m: float


@dataclass(frozen=True)
class Probe:
    """What records one demand during the shaking.

    `measure` takes an array for each reader, and returns the demand at each time step. An array has a row for each
    step, which holds the reading less its value under gravity alone. It is given the steps in order, a batch at a time.
    """

    demand: str
    readers: tuple[Reader, ...]
    measure: Callable[..., Floats]


class Frame:
    """A model in three dimensions. OpenSees holds one for each process, so a new frame replaces the last."""

    def __init__(self) -> None:
        self.ops = opensees()
        self.probes: list[Probe] = []
        self.mass_t: dict[int, float] = {}  # by node
        self.weight_kn: dict[int, float] = {}  # by node
        self.offset_springs: list[int] = []  # the elements that `offset_spring` made
        self.is_overloaded = False  # whether some foundation carries more than its soil can bear
        self._rotary_t_m2: dict[int, float] = {}  # by node
        self._displacement_readers: dict[int, Reader] = {}  # by node
        self._tags = count(_FIRST_FREE_TAG)

        self.ops.wipe()
        self.ops.model("basic", "-ndm", 3, "-ndf", len(ALL_DOFS))
        # Each transformation takes a vector in the member's local x-z plane.
        self.ops.geomTransf("PDelta", VERTICAL_P_DELTA, *_ALONG_BRIDGE)
        self.ops.geomTransf("Linear", HORIZONTAL, *_UP)

    def new_tag(self) -> int:
        """Return a tag that nothing has yet."""
        return next(self._tags)

    def node(self, x: float, y: float, z: float, *, fixed: tuple[int, ...] = ()) -> int:
        """Add a node, with some degrees of freedom fixed."""
        tag = self.new_tag()
        self.ops.node(tag, float(x), float(y), float(z))
        if fixed:
            is_fixed = [int(dof in fixed) for dof in ALL_DOFS]
            self.ops.fix(tag, *is_fixed)
        return tag

    def position(self, node: int) -> tuple[float, float, float]:
        """Return a node's x, y and z."""
        x, y, z = self.ops.nodeCoord(node)
        return x, y, z

    def ground_at(self, node: int) -> int:
        """Add a fixed node where another is."""
        return self.node(*self.position(node), fixed=ALL_DOFS)

    def offset_transformation(self, offset: Offset) -> int:
        """Add a transformation like `VERTICAL_P_DELTA`, for a member that stands to one side of both of its nodes."""
        tag = self.new_tag()
        arm = (float(offset.x_m), float(offset.y_m), 0.0)
        self.ops.geomTransf("PDelta", tag, *_ALONG_BRIDGE, "-jntOffset", *arm, *arm)
        return tag

    def add_mass(self, node: int, mass_t: float, *, gyration_radius_m: float = 0.0, has_weight: bool = True) -> None:
        """Add mass to a node, and its weight unless soil or water carries that.

        The radius of gyration, in roll and yaw, is that of the added mass alone.
        """
        weight_kn = G * mass_t if has_weight else 0.0
        self.weight_kn[node] = self.weight_kn.get(node, 0.0) + weight_kn
        total_t = self.mass_t.get(node, 0.0) + mass_t
        self.mass_t[node] = total_t
        rotary_t_m2 = self._rotary_t_m2.get(node, 0.0) + mass_t * gyration_radius_m**2
        self._rotary_t_m2[node] = rotary_t_m2
        by_dof = {X: total_t, Y: total_t, Z: total_t, ROLL: rotary_t_m2, PITCH: 0.0, YAW: rotary_t_m2}
        self.ops.mass(node, *by_dof.values())

    def spring(self, first: int, second: int, materials: Mapping[int, int], *, angle_rad: float = 0.0) -> Reader:
        """Join two nodes at one place, by a material in each of some degrees of freedom.

        The spring's axes are turned about z by `angle_rad`. Return a reader of its deformations (the second node's
        motion less the first's), in the order of `materials`.
        """
        cos = float(np.cos(angle_rad))
        sin = float(np.sin(angle_rad))
        local_x = (cos, sin, 0.0)
        local_y = (-sin, cos, 0.0)
        tag = self.new_tag()
        options = ("-mat", *materials.values(), "-dir", *materials.keys(), "-orient", *local_x, *local_y)
        self.ops.element("zeroLength", tag, first, second, *options)
        return partial(self.ops.eleResponse, tag, "deformation")

    def offset_spring(self, first: int, second: int, material: int, *, at: Offset, angle_rad: float = 0.0) -> None:
        """Join two nodes at one place by a horizontal spring, which acts at a point that is away from them.

        The spring is a bar 1 m long between rigid joint offsets, so its strain is its deformation in m. Arms with
        nodes of their own would more than double the model's equations, and with rigid links OpenSees 3.7.1's
        "Transformation" constraints give false motion.
        """
        section, integration, transformation, tag = (self.new_tag() for _ in range(4))
        start = (float(at.x_m), float(at.y_m), 0.0)
        end = (float(at.x_m + np.cos(angle_rad)), float(at.y_m + np.sin(angle_rad)), 0.0)
        self.ops.section("Aggregator", section, material, "P")
        self.ops.beamIntegration("Legendre", integration, section, 1)
        self.ops.geomTransf("Linear", transformation, *_UP, "-jntOffset", *start, *end)
        self.ops.element("dispBeamColumn", tag, first, second, transformation, integration)
        self.offset_springs.append(tag)

    def hinge(self, node: int, *, roll: int, pitch: int) -> tuple[int, Reader]:
        """Add a node that moves with `node`, but turns against two materials. Return it, and a reader of the turns."""
        hinged = self.node(*self.position(node), fixed=(YAW,))
        self.ops.equalDOF(node, hinged, X, Y, Z)
        return hinged, self.spring(node, hinged, {ROLL: roll, PITCH: pitch})

    def beam(self, first: int, second: int, *, modulus_kpa: float, section: ElasticSection, transformation: int) -> int:
        """Add an elastic member between two nodes."""
        area_m2, iy_m4, iz_m4 = map(float, section)
        shear_modulus_kpa = modulus_kpa / MODULUS_OVER_SHEAR_MODULUS
        torsion_constant_m4 = 2 * min(iy_m4, iz_m4)  # exact for a circle, and assumed for other shapes
        properties = (area_m2, float(modulus_kpa), shear_modulus_kpa, torsion_constant_m4, iy_m4, iz_m4)
        tag = self.new_tag()
        self.ops.element("elasticBeamColumn", tag, first, second, *properties, transformation)
        return tag

    def displacements(self, node: int) -> Reader:
        """Return a reader of a node's displacements, in the order of `ALL_DOFS`."""
        return self._displacement_readers.setdefault(node, partial(self.ops.nodeDisp, node))

    def watch(self, demand: str, measure: Callable[..., Floats], *readers: Reader) -> None:
        """Record a demand: see `Probe`. Of several probes with one name, the greatest counts."""
        self.probes.append(Probe(demand=demand, readers=readers, measure=measure))


def dof_column(readings: Floats, dof: int) -> Floats:
    """Return one degree of freedom's history, from readings whose columns are in the order of `ALL_DOFS`."""
    return readings[:, dof - 1]


def moved_at(moved: Floats, offset: Offset) -> tuple[Floats, Floats]:
    """Return how far a point has moved along the bridge and across it, from the displacements of its node."""
    yaw_rad = dof_column(moved, YAW)
    return dof_column(moved, X) - yaw_rad * offset.y_m, dof_column(moved, Y) + yaw_rad * offset.x_m


def drift_ratio(top: Floats, bottom: Floats, *, height_m: float) -> Floats:
    """Return the horizontal distance that one node has moved from another, over the height between them."""
    along_m = dof_column(top, X) - dof_column(bottom, X)
    across_m = dof_column(top, Y) - dof_column(bottom, Y)
    return np.asarray(np.hypot(along_m, across_m) / height_m)
