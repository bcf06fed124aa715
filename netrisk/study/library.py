"""A fragility library file: one archetype's fitted curves."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from netrisk.hazard.earthquake.near_fault import MOTIONS
from netrisk.study.archetype import Archetype, Direction, Era
from netrisk.study.base import Count, NonNegative, Positive, Section
from netrisk.version import LIBRARY_FORMAT
from netrisk.vulnerability.fits import REFERENCE_SHAPE, SHAPE_TERM, DemandModel, FragilitySurface

ALL_MOTIONS = "all"
FITTED_MOTIONS = (*MOTIONS, ALL_MOTIONS)


def _with_shape_effect(effects: list[float]) -> list[float]:
    """Complete the effects of format 1, whose curves are in Sa(1.0 s) alone."""
    return [*effects, 0.0] if len(effects) == SHAPE_TERM else effects


Effects = Annotated[
    list[float], Field(min_length=SHAPE_TERM, max_length=SHAPE_TERM + 1), AfterValidator(_with_shape_effect)
]
FactorLoading = Annotated[float, Field(ge=-0.99, le=0.99)]


class SurfaceFit(Section):
    """The coefficients of a `FragilitySurface`. `spread` is its dispersion."""

    median_g: list[Positive]
    spread: Positive
    effects: Effects
    dispersion_growth: Annotated[float, Field(ge=-5, le=5)] | None = None

    def surface(self) -> FragilitySurface:
        """Return it in the form that can be evaluated."""
        return FragilitySurface(
            np.array(self.median_g), self.spread, np.array(self.effects), self.dispersion_growth or 0.0
        )


class Curve(SurfaceFit):
    """A surface, with the 95% bootstrap intervals of its medians, and perhaps the fit of each resample."""

    low_g: list[Positive] = Field(default=[])
    high_g: list[Positive] = Field(default=[])
    resamples: list[SurfaceFit] | None = None

    def resampled(self, index: int) -> Self:
        """Return it as one of its `resamples` would have it."""
        assert self.resamples
        return self.model_copy(update=dict(self.resamples[index]))

    @model_validator(mode="after")
    def _like_resamples(self) -> Self:
        if any(len(resample.median_g) != len(self.median_g) for resample in self.resamples or []):
            raise ValueError("expected as many medians in each resample as in the curve")
        return self


class DemandFit(Section):
    """The coefficients of a `DemandModel`."""

    p0: float
    p1: float
    effects: Effects
    sigma: NonNegative

    def model(self) -> DemandModel:
        """Return it in the form that can be evaluated."""
        return DemandModel(p0=self.p0, p1=self.p1, effects=np.array(self.effects), sigma=self.sigma)


class Fitted(Section):
    """One component. `factor` is its Dunnett-Sobel coefficient in each of the three states of scour."""

    probit: dict[Era, Curve]
    demand: DemandFit
    factor: tuple[FactorLoading, FactorLoading, FactorLoading]


class MotionFits(Section):
    """Demand models by kind of motion, or "all", and then by component. Their measure is Sa at `period_s`."""

    period_s: Positive
    demands: dict[str, dict[str, DemandFit]]


class Library(Section):
    """`sampled` gives the least, the reference and the greatest of `spans`, `span_m` and `skew_deg`."""

    format: Annotated[Count, Field(le=LIBRARY_FORMAT)]
    archetype: Archetype
    analyses: dict[str, int]
    warnings: list[str]
    periods_s: dict[str, list[float]]
    sampled: dict[str, tuple[float, float, float]]
    spectral_shapes: tuple[Positive, Positive] = (REFERENCE_SHAPE, REFERENCE_SHAPE)  # the least and greatest analysed
    components: dict[str, Fitted]
    by_direction: dict[Direction, dict[str, Fitted]] | None = None  # then by component
    correlation: list[list[list[float]]]
    series: dict[Era, list[Curve]]  # by state, as a different component may govern each
    parallel: dict[Era, list[Curve]]
    by_motion: MotionFits | None = None

    def for_motion(self, motion: str) -> Self:
        """Return it with the demand models of one kind of motion, if it has any.

        Its components then fail independently, as in Liu et al.'s Eq. 10.
        """
        if self.by_motion is None:
            return self
        components = {
            name: fitted.model_copy(update={"demand": self.by_motion.demands[motion][name], "factor": (0.0, 0.0, 0.0)})
            for name, fitted in self.components.items()
        }
        return self.model_copy(update={"components": components})

    @model_validator(mode="after")
    def _whole(self) -> Self:
        for direction, fitted in (self.by_direction or {}).items():
            if set(fitted) != set(self.archetype.in_direction(direction).components):
                raise ValueError(f"by_direction.{direction} needs a fit for each component that can fail there")
        for name, part in self.archetype.components.items():
            fits = self.components[name].probit if name in self.components else {}
            for era in part.eras_among(self.archetype.applies.eras):
                if era not in fits or len(fits[era].median_g) != len(part.states):
                    raise ValueError(f"components.{name} needs a median for each state, in the era {era}")
                if fits[era].median_g != sorted(fits[era].median_g):
                    raise ValueError(f"the medians of components.{name} must rise")
        if set(self.sampled) != {"spans", "span_m", "skew_deg"}:
            raise ValueError("`sampled` needs spans, span_m and skew_deg")
        if self.by_motion:
            for motion in FITTED_MOTIONS:
                if set(self.by_motion.demands.get(motion, {})) != set(self.components):
                    raise ValueError(f"by_motion.demands.{motion} needs a fit for each component")
        return self

    def in_direction(self, direction: Direction | Literal["both"]) -> Self:
        """Return it with the components' curves of one direction, if it has any."""
        if direction == "both" or not self.by_direction or direction not in self.by_direction:
            return self
        archetype = self.archetype.in_direction(direction)
        return self.model_copy(update={"archetype": archetype, "components": self.by_direction[direction]})
