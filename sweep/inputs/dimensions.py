"""The dimensions that a parameter can have after `location` and `draw`, with their labels."""

import csv
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.builtin import CONFIGS
from sweep.interventions.care import PLACES, SERVICES


class LbwsgCategory(NamedTuple):
    """One of GBD's rectangles of gestational age and birth weight."""

    name: str
    start_weeks: float
    end_weeks: float
    start_g: float
    end_g: float


def _read_lbwsg_categories() -> tuple[LbwsgCategory, ...]:
    lines = (CONFIGS / "inputs" / "lbwsg_categories.csv").read_text("utf-8").splitlines()
    return tuple(LbwsgCategory(name, *map(float, rest)) for name, *rest in csv.reader(lines[1:]))


# Ordered by weeks, then grams: the order in which the kernels sample them.
LBWSG_CATEGORIES = _read_lbwsg_categories()
AGE_STARTS = tuple(range(10, 55, 5))
AGE_GROUPS = tuple(f"{start}_to_{start + 4}" for start in AGE_STARTS)

LABELS: dict[str, tuple[str, ...] | tuple[int, ...]] = {
    "age_group": AGE_GROUPS,
    "age": tuple(range(61)),
    "sex": ("female", "male"),
    "lbwsg_category": tuple(category.name for category in LBWSG_CATEGORIES),
    "anemia_severity": ("mild", "moderate", "severe"),
    "hemorrhage_severity": ("moderate", "severe"),
    "bmi": ("adequate_bmi", "low_bmi"),
    "bmi_anemia": (
        "low_bmi_anemic",
        "adequate_bmi_anemic",
        "low_bmi_not_anemic",
        "adequate_bmi_not_anemic",
    ),
    "neonatal_period": ("early_neonatal", "late_neonatal"),
    "hemoglobin_level": tuple(
        f"hb_{level}"
        for level in (40, 50, 60, 70, 80, 90, 95, 100, 105, 110, 115, 120, 130, 140, 150)
    ),
    "hemorrhage_period": (
        "antepartum_onset_to_6_weeks",
        "antepartum_6_39_weeks",
        "postpartum_0_6_weeks",
        "postpartum_6_39_weeks",
    ),
    "place": PLACES,
    "facility_predictor": ("any_anc", "believed_preterm", "preterm"),
    "hemoglobin_class": ("severe", "moderate", "mild", "none"),
    "scan": ("none", "standard", "ai"),
    "neonatal_cause": ("preterm", "sepsis", "encephalopathy"),
    "priced_service": tuple(each.name for each in SERVICES if each.is_priced),
    "child_period": ("post_neonatal", "age_1_to_4"),
    "child_age": tuple(
        f"months_{span}" for span in ("1_to_5", "6_to_11", "12_to_17", "18_to_23", "24_to_59")
    ),
    "wasting_severity": ("moderate", "severe"),
    "wasting_level": ("mild", "moderate", "severe"),
}


def label_array(labels: Sequence[str] | Sequence[int]) -> NDArray[Any]:
    """Labels as a coordinate. Python strings compare equal however long the longest is."""
    return np.array(labels, dtype=object if isinstance(labels[0], str) else np.int64)
