"""Which of the declared treatments a birth gets together, and what they do together."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from sweep.interventions.care import CAESAREAN, TREATMENTS, Treatment
from sweep.models.interface import Array, Values

STILLBIRTH = "intrapartum_stillbirth"
MOTHERS_TARGETS = ("obstructed_labor_death", "postpartum_hemorrhage", "maternal_sepsis")
# The causes of newborn death in the order of their slots, with what acts on each at term and
# before.
SLOTS = {
    "other_unaffected": (None, None),
    "other": (None, None),
    "preterm_without_rds": (None, None),
    "encephalopathy": ("term_encephalopathy", None),
    "sepsis": ("newborn_sepsis", "newborn_sepsis"),
    "preterm_with_rds": (None, "preterm_with_rds"),
}


def relative_risks(p: Values, treatments: Iterable[Treatment], target: str | None) -> Array:
    """Risk ratios by [treatment, draw]; 1 for a treatment that does not act on the target."""
    one = np.ones(len(p["population"]))
    each = ([p[e.parameter] for e in t.effects if e.target == target] for t in treatments)
    return np.reshape([np.prod([one, *ratios], axis=0) for ratios in each], (-1, len(one)))


class Combinations:
    """Every subset of the treatments that act on these targets, under these conditions."""

    def __init__(
        self, among: Iterable[Treatment], targets: Iterable[str | None], conditions: Collection[str]
    ) -> None:
        wanted = set(targets)
        self.treatments = [
            each
            for each in among
            if wanted & {e.target for e in each.effects} and set(each.eligible) <= set(conditions)
        ]

    @cached_property
    def has(self) -> NDArray[np.bool_]:
        """Whether each subset holds each treatment, by [subset, treatment]."""
        count = len(self.treatments)
        return np.asarray(np.arange(1 << count)[:, None] >> np.arange(count) & 1, bool)

    def chances(self, levers: Mapping[str, Array], conditions: Collection[str]) -> Array:
        """Chances by [subset, place, draw, scenario], for a birth with just these conditions."""
        access = [levers[t.name] * (set(t.eligible) <= set(conditions)) for t in self.treatments]
        chances = np.ones((len(self.has), *levers[CAESAREAN.name].shape))
        for stream in dict.fromkeys(each.stream for each in self.treatments):
            # Her uniform must be below the lever of each that she has, and above the others'.
            least, most = np.zeros_like(chances), np.ones_like(chances)
            for has, each, share in zip(self.has.T, self.treatments, access, strict=True):
                if each.stream == stream:
                    most[has] = np.minimum(most[has], share)
                    least[~has] = np.maximum(least[~has], share)
            chances *= np.maximum(0.0, most - least)
        return chances

    def multipliers(self, p: Values, target: str | None) -> Array:
        """The product of each subset's risk ratios on the target, by [subset, draw]."""
        ratios = relative_risks(p, self.treatments, target)
        return np.asarray(np.where(self.has[..., None], ratios, 1.0).prod(axis=1))

    def onto(self, fewer: "Combinations") -> Array:
        """A matrix by [subset of `fewer`, subset]: 1 where they agree on shared treatments."""
        shared = self.has[:, [self.treatments.index(each) for each in fewer.treatments]]
        return np.asarray((fewer.has[:, None] == shared).all(axis=-1), float)


ATTENDING = ((), ("attends",))
# These are by [term, preterm].
LIVE = (("alive_in_labor", "live"), ("alive_in_labor", "live", "preterm"))
_SLOT_TARGETS = tuple(zip(*SLOTS.values(), strict=True))


class Offered:
    """A run's treatments, and the subsets of them that act on mothers and on babies."""

    def __init__(self, names: Collection[str]) -> None:
        self.all = own = [each for each in TREATMENTS if each.name in names]
        self.of_mothers = Combinations(own, (*MOTHERS_TARGETS, STILLBIRTH), ATTENDING[1])
        self.on_mothers_target = [Combinations(own, [e], ATTENDING[1]) for e in MOTHERS_TARGETS]
        by_term = [(t, ("window", *c)) for t, c in zip(_SLOT_TARGETS, LIVE, strict=True)]
        self.on_slots = [Combinations(own, t, c) for t, c in by_term]
        self.of_babies = [Combinations(own, (*t, STILLBIRTH), c) for t, c in by_term]


_of_names = cache(Offered)


def offered(p: Values) -> Offered:
    """The run's treatments. A store made before one was declared has no figures for it."""
    return _of_names(tuple(each.name for each in TREATMENTS if each.effects[0].parameter in p))


def _is_followed(treatment: Treatment, target: str) -> bool:
    if target in (STILLBIRTH, *MOTHERS_TARGETS):
        return set(treatment.eligible) <= (set() if target == STILLBIRTH else {"attends"})
    return target in _SLOT_TARGETS[0] + _SLOT_TARGETS[1] and "attends" not in treatment.eligible


assert all(_is_followed(t, e.target) for t in TREATMENTS for e in t.effects), (
    "a mother's treatment may depend on her attendance, a baby's on the baby, and one for "
    "stillbirth on neither"
)
assert len({t.effects[0].parameter for t in TREATMENTS}) == len(TREATMENTS), (
    "each treatment's first effect needs a parameter of its own"
)
