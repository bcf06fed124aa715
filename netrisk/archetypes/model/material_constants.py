"""The properties of concrete, steel and water that are the same in every model."""

KPA_PER_MPA = 1000

CONCRETE_T_M3 = 2.4
STEEL_T_M3 = 7.85
WATER_T_M3 = 1

STEEL_MODULUS_KPA = 2e8
CONCRETE_PEAK_STRAIN = 0.002  # where unconfined concrete reaches its strength: an assumption
# E / G = 2 (1 + ν), with concrete's Poisson's ratio of 0.2. Steel members are given the same.
MODULUS_OVER_SHEAR_MODULUS = 2.4

# A stiffness in kN/m, or a strength in kN, that stands for a rigid part. A tuning choice.
RIGID = 1e8


def concrete_modulus_kpa(strength_mpa: float) -> float:
    """Return E = 2 f'c / ε0: the initial slope of the parabola that concrete follows up to its strength."""
    return 2 * strength_mpa * KPA_PER_MPA / CONCRETE_PEAK_STRAIN
