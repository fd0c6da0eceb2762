"""All that a draw's scenarios share. Today's care is in the inputs, so each mean includes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kernels.care.layout import CLASS_EDGES_G_L
from kernels.causes import OL, PPH, SEPSIS
from kernels.constants import ANEMIA_THRESHOLDS
from sweep.errors import InputError
from sweep.inputs.parameters.care import ALMOST_NOBODY
from sweep.models.care import newborns, pathway, sizes, treatments
from sweep.models.care.scenarios import CareScenario, levers_of
from sweep.models.care.switches import CareSwitches
from sweep.models.interface import Array, Values, in_parts
from sweep.models.shared import cohort, complications, supplements
from sweep.models.shared.cache import remembered
from sweep.models.shared.complications import CauseRisks, ComplicationsSwitches
from sweep.models.shared.quadrature import Quadrature

# No mean at baseline depends on it, so both readings of it share a calibration.
_NOT_AT_BASELINE = "mms_stillbirth_rr"
# Enough for a default run under both readings of the evidence, and the draws that its checks add.
_KEPT_DRAWS = 230
_THRESHOLDS = np.array(ANEMIA_THRESHOLDS).T


def as_followed(p: Values) -> Values:
    """The parameters, with iron limited to attenders and preterm causes to preterm babies."""
    iron = np.minimum(p["baseline_ifa_coverage"], np.maximum(p["anc1_coverage"], ALMOST_NOBODY))
    kept = np.stack(np.broadcast_arrays(newborns.preterm_deaths_kept(p), 1.0, 1.0), axis=-1)
    return {**p, "baseline_ifa_coverage": iron, **{k: p[k] * kept for k in newborns.CAUSE_SHARES}}


@dataclass(frozen=True)
class Calibration:
    """One draw's calibrated risks. `p`, `risks` and `classes` keep an axis of draws."""

    p: Values
    risks: CauseRisks
    # The mean over births of what treatments multiply intrapartum stillbirth by.
    stillbirth_multiplier: Array
    newborns: newborns.Newborns
    # As `pathway.follow` takes them.
    classes: Array
    births: Array

    @cached_property
    def mothers(self) -> tuple[Array, Array]:
        """Chances at term by [age, amount, group]; and of APH by [(unshifted, each arm), age].

        The amounts are the four levels of anemia, APH, OL, and then PPH and sepsis with each subset
        of their treatments. They are per woman of the age group, were all of them in that group.
        """
        p, arms = self.p, supplements.hemoglobin_shifts(self.p)[0]
        shifts = np.r_[0.0, arms, arms + p["iv_iron_hemoglobin_shift"]][:, None]
        subsets, targets = treatments.offered(p).on_mothers_target, treatments.MOTHERS_TARGETS
        later = [(OL, 1.0)] + [
            (cause, float(factor))
            for cause in (PPH, SEPSIS)
            for factor in subsets[cause - OL].multipliers(p, targets[cause - OL])[:, 0]
        ]
        # The shifts take the place of draws.
        p = {name: each.repeat(len(shifts), axis=0) for name, each in p.items()}
        edges = np.subtract.outer(CLASS_EDGES_G_L, arms)
        cuts = [
            *complications.knots(p, [shifts]),
            *edges.ravel(),
            *(e - shifts for e in _THRESHOLDS),
        ]
        if (complications.highest_risks(self.p, self.risks) * max(f for _, f in later) > 1).any():
            cuts += complications.cap_cuts(p, self.risks, [shifts], later)
        cells = Quadrature(p, cuts)
        level = sum(cells.middle + shifts[..., None] < each[:, None] for each in _THRESHOLDS)
        cases = complications.chances(p, self.risks, cells.nodes + shifts[..., None], later)
        amounts = np.stack([*(level == each for each in range(4)), *map(cells.mean, cases)], axis=2)
        classes = (cells.middle[..., None, None] >= edges).sum(axis=-2)
        in_class = classes[..., None] == np.arange(pathway.CLASSES)
        weights = cells.share[..., None] * in_class.reshape(*cells.share.shape, -1)
        table = amounts @ weights
        arm, infused = pathway.SCREENING_ARM, pathway.INFUSED
        shift = np.where(infused, 3 + arm, 1 + (pathway.SUPPLEMENT > 0))
        by_group = table[shift, :, :, pathway.CLASSES * arm + pathway.CLASS]
        return by_group.transpose(1, 2, 0), table[:3, :, 4, : pathway.CLASSES].sum(axis=-1)


def calibrations(p: Values, options: CareSwitches, location: str) -> Iterator[Calibration]:
    """Each draw's calibration, in order."""
    options = options.model_copy(update=dict.fromkeys(supplements.SupplementSwitches.model_fields))
    for _, draw in in_parts(p, 1):
        try:
            yield calibrate({**draw, _NOT_AT_BASELINE: np.ones(1)}, options)
        except InputError as error:
            raise InputError(f"{location}, in a draw: {error}.") from None


def risks_of(p: Values, options: CareSwitches, location: str) -> CauseRisks:
    """Every draw's risks for mothers."""
    by_draw = (each.risks for each in calibrations(p, options, location))
    return CauseRisks(*map(np.concatenate, zip(*by_draw, strict=True)))


@remembered(_KEPT_DRAWS)
def calibrate(p: Values, options: CareSwitches) -> Calibration:
    """One draw's calibration: of the places of birth, then stillbirths, mothers and newborns."""
    levers, classes = levers_of(p, [CareScenario()]), pathway.class_shares(p)
    cells, births = sizes.cells_and_births(p, options)
    today = pathway.follow(p, levers, classes, births[..., None])
    given = (today.births[:, None] * pathway.mothers_treatments(today))[..., 0]
    by_arm = np.stack([given[(pathway.TAKES > 0) == arm].sum(axis=0) for arm in (False, True)])

    def mean(target: str, shares: Array) -> Array:
        multipliers = treatments.offered(p).of_mothers.multipliers(p, target)
        return cohort.ratio((shares * multipliers).sum(axis=-2), shares.sum(axis=-2))

    stillbirth = mean(treatments.STILLBIRTH, by_arm.sum(axis=0))
    _require_stillbirths(p, by_arm.sum(axis=0), stillbirth)
    treated = {at: mean(each, by_arm) for at, each in enumerate(treatments.MOTHERS_TARGETS, OL)}
    risks = complications.calibrate(p, ComplicationsSwitches(), treated)
    live = pathway.live_babies(p, levers, today.places, stillbirth)
    babies = newborns.calibrate(p, options, cells, today, live)
    return Calibration(p, risks, stillbirth, babies, classes, births[..., None])


def _require_stillbirths(p: Values, given: Array, multiplier: Array) -> None:
    subsets = treatments.offered(p).of_mothers
    outcomes = pathway.outcomes(p, subsets, multiplier)[supplements.UNCOVERED]
    if not np.allclose((given * outcomes[:, 1:].sum(axis=1)).sum(), cohort.stillbirth_share(p)):
        raise InputError(
            "today's treatments leave too few births at risk for the stillbirths in labor that "
            "stillbirth_ratio asks for. Raise caesarean_stillbirth_rr, or lower caesarean_rate"
        )
