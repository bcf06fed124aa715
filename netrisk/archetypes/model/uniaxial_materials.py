"""The uniaxial materials of OpenSees that the models use, with their arguments named.

Each function adds one material to a frame, and returns its tag. Where arguments have no unit, they are stresses and
strains for a fibre or a cable, and forces and displacements for a spring.
"""

from netrisk.archetypes.model.frame import Frame

# Steel02 rounds the corner at yield. The greater R0, the sharper the corner; cR1 and cR2 round it further after each
# excursion. These values are within what the OpenSees manual recommends.
_REBAR_R0 = 18.0
_SPRING_R0 = 15.0
_CR1 = 0.925
_CR2 = 0.15

_LEAST_GAP_M = 1e-5  # a contact with no gap is given this one, so that it starts open
_CONTACT_HARDENING = 0.01  # an assumption

_CLAY = 1  # the soil type of PySimple1 that has Matlock's backbone curve
_SAND = 2  # the soil type of PySimple1, TzSimple1 and QzSimple1 that has the backbone curves for sand
# Assumptions, as shares of a soil spring's ultimate resistance.
_GAP_DRAG = 0.3  # on a pile that moves within an open gap
_TIP_SUCTION = 0.1  # on a tip that lifts


def elastic(frame: Frame, stiffness: float) -> int:
    """Add a linear material."""
    return _add(frame, "Elastic", stiffness)


def bilinear(frame: Frame, *, strength: float, stiffness: float, hardening: float) -> int:
    """Add a spring that yields smoothly, which spares the solver its corners.

    `hardening` is the stiffness after yield over the initial one.
    """
    return _add(frame, "Steel02", strength, stiffness, hardening, _SPRING_R0, _CR1, _CR2)


def breakable(frame: Frame, material: int, *, breaking_m: float, beside: int) -> int:
    """Add a spring of two materials side by side. The first is lost for good once it has moved `breaking_m`."""
    brittle = _add_as_given(frame, "MinMax", material, "-min", -float(breaking_m), "-max", float(breaking_m))
    return _add_as_given(frame, "Parallel", brittle, beside)


def contact(frame: Frame, *, stiffness_kn_m: float, strength_kn: float, gap_m: float) -> int:
    """Add a spring that bears only in compression, once a gap has closed. Compression is negative in OpenSees."""
    return _add(frame, "ElasticPPGap", stiffness_kn_m, -strength_kn, -max(gap_m, _LEAST_GAP_M), _CONTACT_HARDENING)


def stopped(frame: Frame, material: int, *, travel_m: float, stiffness_kn_m: float) -> int:
    """Add a spring that meets an elastic stop once it has moved `travel_m` either way."""
    never_yields_kn = 1e12
    stops = [_add(frame, "ElasticPPGap", stiffness_kn_m, way * never_yields_kn, way * travel_m) for way in (1, -1)]
    return _add_as_given(frame, "Parallel", material, *stops)


def concrete(frame: Frame, *, peak_kpa: float, peak_strain: float, residual_kpa: float, residual_strain: float) -> int:
    """Add Kent-Park concrete, which carries no tension. Give compression as positive."""
    return _add(frame, "Concrete01", -peak_kpa, -peak_strain, -residual_kpa, -residual_strain)


def reinforcing_steel(frame: Frame, *, yield_kpa: float, modulus_kpa: float, hardening: float) -> int:
    """Add Menegotto-Pinto steel."""
    return _add(frame, "Steel02", yield_kpa, modulus_kpa, hardening, _REBAR_R0, _CR1, _CR2)


def prestressed_cable(frame: Frame, *, modulus_kpa: float, slack_modulus_kpa: float, prestress_kpa: float) -> int:
    """Add an elastic material that starts in tension, and has another modulus in compression."""
    damping = 0.0
    unstressed = _add(frame, "Elastic", modulus_kpa, damping, slack_modulus_kpa)
    initial_strain = float(prestress_kpa / modulus_kpa)
    return _add_as_given(frame, "InitStrainMaterial", unstressed, initial_strain)


def p_y_spring(frame: Frame, *, ultimate_kn: float, y50_m: float, is_clay: bool) -> int:
    """Add sand or clay beside a pile. Half of its resistance is reached at the displacement `y50_m`."""
    return _add_as_given(frame, "PySimple1", _CLAY if is_clay else _SAND, float(ultimate_kn), float(y50_m), _GAP_DRAG)


def t_z_spring(frame: Frame, *, ultimate_kn: float, z50_m: float) -> int:
    """Add sand's friction on a pile's shaft. Half of it is reached at the settlement `z50_m`."""
    return _add_as_given(frame, "TzSimple1", _SAND, float(ultimate_kn), float(z50_m))


def q_z_spring(frame: Frame, *, ultimate_kn: float, z50_m: float) -> int:
    """Add sand under a pile's tip. Half of its resistance is reached at the settlement `z50_m`."""
    return _add_as_given(frame, "QzSimple1", _SAND, float(ultimate_kn), float(z50_m), _TIP_SUCTION)


def _add(frame: Frame, kind: str, *arguments: float) -> int:
    """Add a material whose arguments are all real numbers."""
    return _add_as_given(frame, kind, *map(float, arguments))


def _add_as_given(frame: Frame, kind: str, *arguments: float | str) -> int:
    """Add a material that also takes tags or options. OpenSees tells whole numbers from real ones by their type."""
    tag = frame.new_tag()
    frame.ops.uniaxialMaterial(kind, tag, *arguments)
    return tag
