"""The artifact of IHME's nutrition-optimization pregnancy model.

It holds some inputs already combined. They are taken apart with its own figures, never with ours.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from sweep.errors import InputError, listing
from sweep.inputs.assemble.entries import UNGRADED, Draws, Entry, Wanted, choose_year
from sweep.inputs.dimensions import AGE_GROUPS, AGE_STARTS, LABELS, LBWSG_CATEGORIES
from sweep.inputs.places import names
from sweep.inputs.readers.draws import DRAW_COLUMN
from sweep.inputs.readers.hdf import Artifact, Columns

Array = NDArray[np.float64]
_LBWSG = "risk_factor.low_birth_weight_and_short_gestation"
_LIFE_TABLE = "population.theoretical_minimum_risk_life_expectancy"
_DISORDERS, _HEMORRHAGE = "cause.maternal_disorders", "cause.maternal_hemorrhage"
_STILLBIRTHS = [
    f"covariate.stillbirth{weeks}_to_live_birth_ratio.estimate"
    for weeks in ("_20_weeks", "_24_weeks", "_28_weeks", "")
]
_BY_AGE = {
    "asfr": "covariate.age_specific_fertility_rate.estimate",
    "abortion_miscarriage_incidence": "cause.maternal_abortion_and_miscarriage.raw_incidence_rate",
    "ectopic_incidence": "cause.ectopic_pregnancy.raw_incidence_rate",
    "maternal_disorders_incidence": f"{_DISORDERS}.raw_incidence_rate",
    "maternal_disorders_mortality": f"{_DISORDERS}.cause_specific_mortality_rate",
    "maternal_hemorrhage_incidence": f"{_HEMORRHAGE}.raw_incidence_rate",
    "maternal_hemorrhage_mortality": f"{_HEMORRHAGE}.cause_specific_mortality_rate",
    "maternal_disorders_rr_per_10_below_tmrel": (
        "risk_factor.hemoglobin_on_maternal_disorder.relative_risk"
    ),
    "maternal_disorders_paf": "risk_factor.hemoglobin_on_maternal_disorder.paf",
    "severe_anemia_prevalence": "risk_factor.hemoglobin.pregnant_proportion_below_70_gL",
    "hemoglobin_mean": "risk_factor.hemoglobin.mean",
    "hemoglobin_sd": "risk_factor.hemoglobin.standard_deviation",
    "low_bmi_given_hemoglobin_below_100": "maternal_bmi.prevalance_low_bmi_anemic",
    "low_bmi_given_hemoglobin_above_100": "maternal_bmi.prevalence_low_bmi_non_anemic",
}
_SINGLE = {
    "hemorrhage_rr_severe_anemia": "risk_factor.hemoglobin_on_maternal_hemorrhage.relative_risk",
    "hemorrhage_moderate_share": "covariate.moderate_hemorrhage_probability.estimate",
    "baseline_ifa_coverage": "maternal_interventions.ifa_coverage",
    "ifa_hemoglobin_shift": "maternal_interventions.ifa_effect_size",
    "mms_stillbirth_rr": "maternal_interventions.mms_stillbirth_rr",
    "bep_stillbirth_rr": "maternal_interventions.bep_stillbirth_rr",
}


@contextmanager
def _opened(path: Path) -> Iterator[Artifact]:
    try:
        with h5py.File(path, "r") as file:
            yield Artifact(path, file)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"{path} is a damaged artifact ({error!r}). Copy it again.") from None


def is_artifact(path: Path) -> bool:
    """Whether an HDF5 file is a Vivarium artifact, and not NetCDF."""
    with _opened(path) as artifact:
        return "metadata.keyspace" in artifact or "population.structure" in artifact


def location(path: Path) -> str:
    """The one location that an artifact describes."""
    with _opened(path) as artifact:
        if "population.location" in artifact:
            return names.key(artifact.value("population.location"))
        keys = set(artifact.value("metadata.keyspace")) - {"metadata.keyspace"}
        raise InputError(
            f"{path} is a Vivarium artifact with {listing(sorted(keys), 4) or 'no data'}, and no "
            "population.location. Give one built for the nutrition-optimization pregnancy model."
        )


def entries(path: Path, wanted: Wanted) -> list[Entry]:
    if (place := wanted.label(location(path))) not in wanted.locations:
        return []
    with _opened(path) as artifact:
        reader = _Reader(artifact, place, wanted.year)
        return [*reader.mothers(), *reader.life_table(), *reader.lbwsg_exposure()]


class _Reader:
    """Arrays have a last axis of draws, or of length 1 for a table that has none."""

    def __init__(self, artifact: Artifact, location: str, year: int | None) -> None:
        self.artifact, self.location, self.year = artifact, location, year
        self.labels = np.array(sorted(self._draw_columns(artifact.table(_BY_AGE["asfr"]))))

    def mothers(self) -> Iterator[Entry]:
        has = self.artifact.__contains__
        keys = _BY_AGE | _SINGLE | {"stillbirth_ratio": next(filter(has, _STILLBIRTHS), "")}
        p = {
            name: self._by_age(key) if name in _BY_AGE else self._single(key)
            for name, key in keys.items()
            if key and has(key)
        }
        combined = self._taken_apart(p)
        keys |= {name: key for name, (key, _) in combined.items()}
        for name, values in (p | {name: each for name, (_, each) in combined.items()}).items():
            if values.ndim == 1:
                yield self._entry(name, keys[name], values)
                continue
            for start, label, row in zip(AGE_STARTS, AGE_GROUPS, values, strict=True):
                entry = self._entry(name, keys[name], row, f", ages {label}")
                yield entry._replace(ages=(start, start + 5))

    def _taken_apart(self, p: dict[str, Array]) -> dict[str, tuple[str, Array]]:
        """Each parameter's key and values. IHME's simulation reads the probabilities."""
        rates = ("asfr", "stillbirth_ratio", "abortion_miscarriage_incidence", "ectopic_incidence")
        if lacking := [name for name in rates if name not in p]:
            raise InputError(
                f"{self.artifact.path} lacks {listing(lacking)}, without which its population "
                "cannot be read. Give an artifact of the nutrition-optimization pregnancy model."
            )
        pregnancies = p["asfr"] * (1 + p["stillbirth_ratio"]) + p[rates[2]] + p[rates[3]]
        women = self._by_age("population.structure") / np.where(
            pregnancies > 0, pregnancies, np.inf
        )
        found = {"population": ("population.structure", women)}

        def undo(name: str, key: str, factor: Array, plus: Array | float = 0.0) -> None:
            if key in self.artifact:
                stored = self._by_age(key)
                values = stored * factor + plus
                if key.endswith("incident_probability"):  # which is capped at 1
                    values = np.where(stored < 1, values, np.maximum(values, p.get(name, values)))
                found[name] = key, values
                p[name] = values

        incidence, mortality = "maternal_disorders_incidence", "maternal_disorders_mortality"
        undo(incidence, f"{_DISORDERS}.incident_probability", pregnancies)
        if incidence in p:
            undo(mortality, f"{_DISORDERS}.mortality_probability", p[incidence])
        if incidence in p and mortality in p and f"{_DISORDERS}.ylds" in self.artifact:
            undo("maternal_disorders_yld_rate", f"{_DISORDERS}.ylds", p[incidence] - p[mortality])
            found["maternal_disorders_anemia_yld_rate"] = f"{_DISORDERS}.ylds", 0 * women
        if (deaths := p.get("maternal_hemorrhage_mortality")) is not None:
            key = f"{_HEMORRHAGE}.incident_probability"
            undo("maternal_hemorrhage_incidence", key, pregnancies, plus=deaths)
        return found

    def life_table(self) -> Iterator[Entry]:
        if _LIFE_TABLE not in self.artifact:
            return
        table = self.artifact.table(_LIFE_TABLE)
        order = table["age_start"].argsort()
        for age in map(int, LABELS["age"]):
            years = np.interp([age], table["age_start"][order], table["value"][order])
            entry = self._entry("reference_life_expectancy", _LIFE_TABLE, years)
            yield entry._replace(ages=(age, age + 1))

    def lbwsg_exposure(self) -> Iterator[Entry]:
        if (key := f"{_LBWSG}.exposure") not in self.artifact:
            return
        # By the two bounds that every GBD round shares: the open ends differ.
        ours = {(each.end_weeks, each.start_g): each.name for each in LBWSG_CATEGORIES}
        renamed = {}
        for name, text in self.artifact.value(f"{_LBWSG}.categories").items():
            bounds = [int(each) for each in re.findall(r"\d+", text)]
            renamed[name] = ours.get((bounds[1], bounds[2]), name) if len(bounds) == 4 else name
        table = self._in_year(key)
        rows = zip(table["sex"], table["parameter"], self._values(key, table), strict=True)
        for sex, category, values in rows:
            entry = self._entry("lbwsg_exposure", key, values, f", {sex}, {category}")
            yield entry._replace(sex=names.sex(sex), category=renamed.get(category, category))

    def _entry(self, name: str, key: str, values: Array, cell: str = "") -> Entry:
        source = f"{self.artifact.path}: {key}"
        entry = Entry(f"{self.artifact.path}, {key}{cell}", name, source, self.location)
        if len(values) < len(self.labels) or not len(self.labels):
            return entry._replace(mean=float(values[0]))
        return entry._replace(draws=Draws(self.labels, values), interval_grade=UNGRADED)

    @staticmethod
    def _draw_columns(table: Columns) -> dict[int, str]:
        return {int(match[1]): match[0] for match in map(DRAW_COLUMN.fullmatch, table) if match}

    def _in_year(self, key: str) -> Columns:
        table = self.artifact.table(key)
        if len(years := set(table.get("year_start", np.empty(0)).tolist())) < 2:
            return table
        year = choose_year(f"{self.artifact.path}, {key},", map(int, years), self.year)
        return {name: values[table["year_start"] == year] for name, values in table.items()}

    def _values(self, key: str, table: Columns) -> Array:
        """A table's values by [row, draw]. A draw that the table lacks is blank."""
        if not (columns := self._draw_columns(table)):
            return np.asarray(table["value"], float)[:, None]
        blank = np.full(len(table["index"]), np.nan)
        return np.column_stack([table.get(columns.get(draw, ""), blank) for draw in self.labels])

    def _by_age(self, key: str) -> Array:
        table = self._in_year(key)
        values, women = self._values(key, table), table.get("sex", np.array("Female")) == "Female"
        if "age_start" not in table:
            return np.repeat(self._single(key)[None], len(AGE_STARTS), axis=0)
        rows = []
        for start, label in zip(AGE_STARTS, AGE_GROUPS, strict=True):
            found = women & (table["age_start"] <= start) & (table["age_end"] >= start + 5)
            if found.sum() != 1:
                raise InputError(
                    f"{self.artifact.path}, {key}, has {found.sum()} rows for women aged {label}. "
                    "Build it with one."
                )
            rows.append(values[found.argmax()])
        return np.array(rows)

    def _single(self, key: str) -> Array:
        table = self._in_year(key)
        rows = self._by_age(key) if "age_start" in table else self._values(key, table)
        if not np.allclose(rows, rows[0], rtol=1e-9, atol=0, equal_nan=True):
            raise InputError(
                f"{self.artifact.path}, {key}, differs between rows, and our models take one "
                "value. Build it with one."
            )
        return np.asarray(rows[0])
