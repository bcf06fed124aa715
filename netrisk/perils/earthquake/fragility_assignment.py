"""Which curves each bridge gets: the user's, an archetype's, or those of Hazus."""

from dataclasses import replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats, Ints
from netrisk.formats.fragility import MEDIANS, changes_days, read_curves, read_repairs
from netrisk.formats.library_files import read_library, shipped_libraries
from netrisk.formats.nbi import CULVERT
from netrisk.perils.earthquake.applied_calibration import calibration_of
from netrisk.perils.earthquake.archetype_components import ArchetypeBridges
from netrisk.problems import Notes, Severity, plural, suggestion
from netrisk.region.bridges.eras import design_eras
from netrisk.region.bridges.retrofits import existing_retrofits
from netrisk.study.library import Library
from netrisk.study.schema import Study
from netrisk.vulnerability.calibration import BridgeCalibration
from netrisk.vulnerability.components import Components, FailureModes
from netrisk.vulnerability.damage import COMPLETE, Consequences
from netrisk.vulnerability.hazus import HazusFragility, hazus_fragility, nbi_types
from netrisk.vulnerability.inventory_curves import InventoryCurves

# Spans beyond these multiples of the shortest and the longest that were analysed get a warning.
_FAR_SHORTER = 0.25
_FAR_LONGER = 1.5


class Reason(StrEnum):
    """Why a bridge has the curves of Hazus."""

    ASKED = "the inventory asks for it"
    CULVERT = "a culvert"
    NO_TYPE = "no material or design"
    NO_ARCHETYPE = "no archetype of its type"
    BEYOND_RANGE = "spans beyond the archetypes' range"


class FragilityAssignment:
    """The curves of each bridge of an inventory.

    By bridge, `model` is "hazus", "table:NAME" or "archetype:NAME", and `reason` says why it is Hazus.
    `uncalibrated` holds the curves, with the retrofits that were already made. Any `calibration` moves them.
    """

    def __init__(
        self,
        study: Study,
        bridges: pd.DataFrame,
        states: Consequences,
        replacement: Floats,
        notes: Notes,
        fitted_to: str | None = None,
    ) -> None:
        self.fitted_to = fitted_to  # a kind of motion, whose own demand models replace those of the libraries
        self.settings = study.fragility
        self.bridges = bridges
        self.notes = notes
        self.states = states
        self.replacement = replacement
        self.model = np.full(len(bridges), "hazus", object)
        self.reason = np.full(len(bridges), "", object)
        self.era = design_eras(bridges)  # of the curves; one that asks for an archetype may get another than its own
        self.libraries: dict[str, Library] = {}
        self.archetype_groups: list[ArchetypeBridges] = []
        self.has_stated_days: Bools = np.zeros(len(bridges), bool)  # for the repair of its components

        asked = bridges["fragility"].str.casefold().str.replace(r"^(archetype|table):\s*", "", regex=True)
        self.as_published = np.asarray(asked == "hazus")  # such a bridge is never calibrated
        hazus = hazus_fragility(*(bridges[name].to_numpy() for name in ("hazus_class", "spans", "skew_deg")))
        curves = InventoryCurves(hazus=hazus, components=None, rows=np.zeros(0, int))
        self.calibration: BridgeCalibration | None = None
        if self.settings.model == "hazus":
            ignored = bridges["id"][~asked.isin(["", "hazus"])]
            notes.count(ignored, "bridge", 'the `fragility` column is ignored, as the model is "hazus".')
            if self.settings.tables:
                notes.warn('fragility.tables is ignored, as the model is "hazus". To use it, set model = "auto".')
            if self.settings.calibration not in ("default", "none"):
                raise study.error("fragility.calibration", 'the model "hazus" is never calibrated. Use "auto".')
        else:
            curves = self._assign(study, asked, curves)
            self.calibration = calibration_of(
                self.settings, bridges, self.model, self.as_published, self.libraries, notes
            )
        self._count_undirected()
        self._strength = self.settings.strength_factor * existing_retrofits(study, bridges, notes).strength
        self.uncalibrated = curves.strengthened(self._strength)

    @cached_property
    def best_estimate(self) -> InventoryCurves:
        """The curves, with the calibration as it was fitted."""
        return self.uncalibrated.adjusted(self.calibration.best_estimate()) if self.calibration else self.uncalibrated

    def components_of(self, group: ArchetypeBridges) -> Components:
        """Return the best estimate that one of `archetype_groups` would have, once given another fit of its library."""
        rows = self.bridges.index.get_indexer(group.bridges.index)
        fitted = replace(self.uncalibrated, components=group.components(self.settings, self._repairs), rows=rows)
        curves = fitted.strengthened(self._strength)
        if self.calibration:
            curves = curves.adjusted(self.calibration.best_estimate())
        assert curves.components
        return curves.components

    def _assign(self, study: Study, asked: pd.Series, by_hazus: InventoryCurves) -> InventoryCurves:
        """Give curves of their own to all the bridges that can have them."""
        bridges = self.bridges
        notes = self.notes
        # The user's libraries come first, and so are preferred.
        for path in self.settings.libraries:
            library = read_library(path, notes)
            self.libraries[library.archetype.name] = library
        for name, library in shipped_libraries().items():
            self.libraries.setdefault(name, library)
        if self.fitted_to:
            self.libraries = {name: library.for_motion(self.fitted_to) for name, library in self.libraries.items()}
        curves = read_curves(self.settings.tables, notes) if self.settings.tables else pd.DataFrame()
        self._repairs = repairs = read_repairs(self.settings.repairs, notes)
        known = ["hazus", *self.libraries, *curves.index]
        if (unknown := ~asked.isin(["", *known])).any():
            name = asked[unknown].iloc[0]
            bridge = bridges["id"][unknown].iloc[0]
            raise study.error("bridges", f'"{bridge}" asks for the fragility "{name}". {suggestion(name, known)}')

        # A table may be named for a Hazus class, and then stands in for it.
        hazus_class = bridges["hazus_class"].str.casefold()
        asked = asked.mask((asked == "") & hazus_class.isin(curves.index), hazus_class)
        groups = [*self._assign_tables(asked, curves), *self._assign_archetypes(asked, repairs)]
        if changes_days(repairs):
            self.has_stated_days = self.has_archetype
            what = "their days of work are those of fragility.repairs, so are not sized, shored or accelerated."
            notes.count(bridges["id"][self.has_stated_days], "bridge", what, Severity.ROUTINE)
        self._report()
        return InventoryCurves(
            hazus=_without_collapse(by_hazus.hazus, self.reason == Reason.CULVERT),
            components=Components.stacked([components for _, components in groups]) if groups else None,
            rows=np.concatenate([by_hazus.rows, *(rows for rows, _ in groups)]),
        )

    @property
    def has_archetype(self) -> Bools:
        """Which bridges have an archetype's curves."""
        return np.char.startswith(self.model.astype(str), "archetype:")

    def by_state(self, rows: Ints) -> FailureModes:
        """Give some bridges one component, whose modes are the study's [states]."""
        cost = self.states.cost[rows]
        return FailureModes(
            score=np.zeros((len(rows), 1, COMPLETE)),
            factor=np.zeros((len(rows), 1)),
            level=np.tile(self.states.level, (len(rows), 1, 1)),
            days=np.tile(self.states.repair_days, (len(rows), 1, 1, 1)),
            cost=cost[:, None],
            replacement=np.maximum(self.replacement[rows], cost.max(axis=1)),
        )

    def _assign_tables(self, asked: pd.Series, curves: pd.DataFrame) -> list[tuple[Ints, Components]]:
        self.notes.count(sorted(set(curves.index) - set(asked)), "curve", "in fragility.tables, but of no bridge.")
        rows = np.flatnonzero(asked.isin(curves.index))
        if not len(rows):
            return []
        chosen = curves.loc[asked.iloc[rows]]
        self.model[rows] = "table:" + chosen.index.to_numpy(object)
        components = Components.single(
            period_s=chosen["period_s"].to_numpy(),
            median_g=chosen[MEDIANS].to_numpy(),
            dispersion=chosen["spread"].to_numpy(),
            states=self.by_state(rows),
        )
        return [(rows, components)]

    def _assign_archetypes(self, asked: pd.Series, repairs: pd.DataFrame) -> list[tuple[Ints, Components]]:
        bridges = self.bridges
        nbi_type = nbi_types(bridges)
        era = self.era
        traits = bridges[["spans", "skew_deg"]].assign(
            span_m=bridges["max_span_m"].fillna(bridges["length_m"] / bridges["spans"]),
            replacement=self.replacement,
            rebuild_cost=self.states.cost[:, COMPLETE],
        )
        self.reason = np.select(
            [asked == "hazus", bridges["design"] == CULVERT, nbi_type.isna()],
            [Reason.ASKED, Reason.CULVERT, Reason.NO_TYPE],
            Reason.NO_ARCHETYPE,
        ).astype(object)

        groups: list[tuple[Ints, Components]] = []
        for name, library in self.libraries.items():
            applies = library.archetype.applies
            of_type = np.zeros(len(bridges), bool)
            for first, last in applies.types:
                of_type |= nbi_type.between(first, last).to_numpy()
            suits = of_type & np.isin(era, applies.eras) & (asked == "")
            in_range = traits["spans"].between(*applies.spans) & traits["span_m"].between(*applies.max_span_m)
            self.reason[suits] = Reason.BEYOND_RANGE.value
            chosen = np.asarray((suits & in_range) | (asked == name)) & (self.model == "hazus")
            if not chosen.any():
                continue
            self.model[chosen] = f"archetype:{name}"
            self._count_extrapolated(name, library, traits[chosen])
            for warning in library.warnings:
                self.notes.warn(f"The archetype {name}: {warning}")
            # A bridge may ask for an archetype of another era.
            era[chosen & ~np.isin(era, applies.eras)] = applies.eras[0]
            for one_era in applies.eras:
                if len(rows := np.flatnonzero(chosen & (era == one_era))):
                    group = ArchetypeBridges(library.in_direction(self.settings.direction), one_era, traits.iloc[rows])
                    self.archetype_groups.append(group)
                    groups.append((rows, group.components(self.settings, repairs)))
        self.reason[self.model != "hazus"] = ""
        return groups

    def _count_extrapolated(self, name: str, library: Library, traits: pd.DataFrame) -> None:
        shortest_m, _, longest_m = library.sampled["span_m"]
        far_beyond = traits.index[~traits["span_m"].between(shortest_m * _FAR_SHORTER, longest_m * _FAR_LONGER)]
        analysed = f"{shortest_m:,.0f} to {longest_m:,.0f} m"
        what = f"spans far from the {analysed} for which {name} was analysed, so its curves are a rough guide."
        self.notes.count(self.bridges["id"][far_beyond], "bridge", what, Severity.ROUTINE)

    def _count_undirected(self) -> None:
        direction = self.settings.direction
        if direction == "both":
            return
        directed = [f"archetype:{name}" for name, of in self.libraries.items() if direction in (of.by_direction or {})]
        what = f'no curves for fragility.direction = "{direction}", so both directions count.'
        self.notes.count(self.bridges["id"][~np.isin(self.model, directed)], "bridge", what)

    def _report(self) -> None:
        ids = self.bridges["id"]
        modelled = self.has_archetype
        for reason in sorted(set(Reason) - {Reason.ASKED, Reason.CULVERT}):
            self.notes.count(
                ids[self.reason == reason], "bridge", f"{reason}, so the curves come from Hazus.", Severity.ROUTINE
            )
        what = "a culvert, so the curves come from Hazus, and it is assumed that shaking alone cannot collapse it."
        self.notes.count(ids[self.reason == Reason.CULVERT], "bridge", what, Severity.ROUTINE)
        self._report_added_parts()
        if modelled.any():
            self.notes.warn(
                f"An archetype gives the curves of {plural(int(modelled.sum()), 'bridge')}. Most of its sizes, and "
                "the times and costs of mending its parts, are assumptions: see `netrisk archetype show`. A bridge "
                "with more or longer spans than were analysed is treated as the largest that was.",
                Severity.ROUTINE,
            )
            is_early = design_eras(self.bridges) == "early"
            what = (
                "taken as built before seismic design, with no retrofit stated. If it has one, damage is overstated: "
                "give the column `retrofit`, or bridges.assume_retrofit."
            )
            self.notes.count(ids[modelled & is_early & (self.bridges["retrofit"] == "")], "bridge", what)

    def _report_added_parts(self) -> None:
        settings = self.settings
        added_modes = [key for key in ("approach_slabs", "abutment_failure_ratio") if getattr(settings, key)]
        needing_archetype = [*added_modes, "members"] if settings.members == "each" else added_modes
        for key in needing_archetype:
            what = f"no archetype, so fragility.{key} does not apply."
            self.notes.count(self.bridges["id"][~self.has_archetype], "bridge", what)
        if added_modes and settings.calibration == "default" and self.has_archetype.any():
            self.notes.warn(
                f"The calibration was fitted without fragility.{' or '.join(added_modes)}. It moves their curves "
                "as it does the others, and the damage that they add may be counted twice."
            )


def _without_collapse(curves: HazusFragility, is_culvert: Bools) -> HazusFragility:
    """Take the state "complete" from culverts.

    That is an assumption, after Youd & Beckman (1996): they found culverts to do well unless the ground fails.
    """
    median_g = curves.median_g.copy()
    median_g[is_culvert, -1] = np.inf
    return replace(curves, median_g=median_g)
