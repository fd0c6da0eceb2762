"""The nutrition model: docs/nutrition.md."""

from itertools import pairwise, product

import numpy as np
from scipy import integrate, optimize

from sweep.inputs.dimensions import LBWSG_CATEGORIES
from tests.reference import common
from tests.reference.common import GRAMS, WEEKS, YEAR


def _category(week, gram):
    """That of a cell, or the nearest by weight in its band of weeks."""
    row = [at for at, c in enumerate(LBWSG_CATEGORIES) if c.start_weeks <= week < c.end_weeks]
    return min(row, key=lambda at: abs(LBWSG_CATEGORIES[at].start_g - gram))


GRID = np.array([[_category(week, gram) for gram in range(0, 4500, 500)] for week in range(20, 42)])


def tilted_ages(pregnancies, band, u):
    """Along straight lines between the groups' midpoints, and under 54."""
    widths, ages = np.array([*[5] * 8, 4]), np.empty(len(u))
    midpoints = [7.5, *(10 + 5 * np.arange(9) + widths / 2), 57.5]
    heights = [0, *(pregnancies / widths), pregnancies[-1] / 4 / 6]
    for group, width in enumerate(widths):
        grid = 10 + 5 * group + np.linspace(0, width, 20_001)
        below = integrate.cumulative_trapezoid(np.interp(grid, midpoints, heights), initial=0)
        ages[band == group] = np.interp(u[band == group], below / below[-1], grid)
    return ages


class Nutrition:
    def __init__(self, p, options):
        self.p, self.options = p, options
        self.women = p["population"] * [
            *[1] * 8,
            0.8 if options.age_distribution == "tilted" else 1,
        ]
        capped = options.calibration == "capped"
        self.disorders = common.Disorders(p, common.Population.at_baseline(p), capped)
        anemic = common.share_below(p, 100)[:, 0]
        low = p["low_bmi_given_hemoglobin_below_100"], p["low_bmi_given_hemoglobin_above_100"]
        shares = np.array(
            [
                anemic * low[0],
                anemic * (1 - low[0]),
                (1 - anemic) * low[1],
                (1 - anemic) * (1 - low[1]),
            ]
        )
        self.mothers = np.average(shares, axis=1, weights=self.women * common.rates(p)[0])
        self.newborn_k = np.array([self._calibrate_newborns(sex) for sex in (0, 1)])

    def shifted(self, weeks, grams, category, supplement):
        p, c = self.p, self.p["baseline_ifa_coverage"]
        x1, x2, x3 = supplement >= 1, supplement >= 2, supplement == 3
        beta = p["birth_weight_shift_by_bmi_anemia"]
        grams = (
            grams + beta[category] - self.mothers @ beta + (x1 - c) * p["ifa_birth_weight_shift"]
        )
        grams = (
            grams
            + x2 * p["mms_birth_weight_shift"]
            + x3 * p["bep_birth_weight_shift"][1 - category % 2]
        )
        g1 = p["mms_gestational_age_shift_1"]
        g2 = p["mms_gestational_age_shift_sum"] - g1
        weeks = weeks + (x1 - c) * p["ifa_gestational_age_shift"]
        return weeks + x2 * (g1 + (weeks >= 32 - g2) * g2), grams

    def _calibrate_newborns(self, sex):
        p, table = self.p, common.rectangles(self.options)
        exposure, c = (
            p["lbwsg_exposure"][sex] / p["lbwsg_exposure"][sex].sum(),
            p["baseline_ifa_coverage"],
        )

        def overlaps(start, end, edges):
            edges = np.r_[-np.inf, edges, np.inf]
            return np.diff(np.clip((edges - start[:, None]) / (end - start)[:, None], 0, 1))

        cells = 0
        for category, ifa in product(range(4), (0, 1)):
            weeks, grams = self.shifted(table[:, :2], table[:, 2:], category, ifa)
            by_week, by_gram = (
                overlaps(*weeks.T, range(21, 42)),
                overlaps(*grams.T, range(500, 4500, 500)),
            )
            cells = (
                cells
                + self.mothers[category] * (c if ifa else 1 - c) * (by_week.T * exposure) @ by_gram
            )
        early, late = p["neonatal_death_risk"][sex]
        risk, rr = 1 - (1 - early) * (1 - late), p["lbwsg_neonatal_death_rr"][GRID]
        return optimize.brentq(lambda k: (cells * np.minimum(1, k * rr)).sum() - risk, 0, 10)

    def simulate(self, scenario, dice, out):
        p, options, step = self.p, self.options, self.options.step_days
        pregnancies = self.women * common.rates(p)[2]
        band = dice.choose("band", pregnancies)
        age = 10 + 5 * (band + dice.u("age"))
        if options.age_distribution == "tilted":
            age = tilted_ages(pregnancies, band, dice.u("age"))
        baby = common.pregnancy(p, options, dice, band)
        end = 7 * (common.whole_weeks(dice, baby.weeks) if step else baby.weeks)
        birthday = np.full(len(band), 1e6)
        if options.ageing:
            weeks = (15 + 5 * band - age) * YEAR / 7
            birthday = 7 * (common.whole_weeks(dice, weeks) if step else weeks)

        def band_on(day):
            return band + ~dice.below(day, birthday, 0 if step else 7 * WEEKS)

        def figures(group):
            return np.minimum(group, 8)

        groups = (band, figures(band + 1)) if options.ageing else (band,)
        levels = [
            common.hemoglobin(dice, p["hemoglobin_mean"][g], p["hemoglobin_sd"][g]) for g in groups
        ]
        low_bmi, anemic = common.bmi(p, dice, levels[0], band)
        category = 2 * ~anemic + ~low_bmi
        supplement = common.supplements(p, scenario, dice, low_bmi)
        shift = p["ifa_hemoglobin_shift"] * ((supplement > 0) - p["baseline_ifa_coverage"])
        outcome = common.outcomes(p, dice, baby, supplement)

        def hemoglobin(group, factor, shifted):
            return np.where(group == band, levels[0], levels[-1]) * factor + shifted * shift

        at_end = band_on(end)
        level = hemoglobin(at_end, 1, dice.below(56, end, 0 if step else 7 * WEEKS))
        fate = self.disorders.deliver(dice, level, figures(at_end))
        anemia, alive = common.anemia(dice, level, at_end), ~fate.dies
        out.add("pregnancy_ends", 1, at_end, anemia)
        out.add("maternal_disorder_cases", fate.case, at_end, anemia)
        out.add("hemorrhage_cases", fate.bleeds, at_end, anemia, fate.severe)
        out.add("deaths", fate.dies, at_end)
        out.add(
            "ylls", fate.dies * common.life_expectancy(p, age + options.ageing * end / YEAR), at_end
        )
        out.add("ylds", fate.ylds(figures(band_on(end + step))), band_on(end + step), 0, 1)
        out.add("outcomes", 1, band_on(step), outcome, supplement)
        out.add("supplement_counts", 1, band_on(7 * step), supplement)

        marks = [0 * end, end, end + alive * step, end + alive * (step + options.postpartum_days)]
        weights = np.r_[0, p["anemia_disability_weight"]]
        for state, (start, stop) in enumerate(pairwise(marks)):
            out.add("transitions", alive | (state == 0), band_on(stop), state, outcome)
            cuts = np.sort(
                np.clip([start, 56 + 0 * end, birthday - step, birthday, stop], start, stop), 0
            )
            for since, until in pairwise(cuts):
                years, day = (until - since) / YEAR, (since + until) / 2
                factor = fate.factor if state else 1
                now, then = band + (day >= birthday), band + (day + step >= birthday)
                anemia = common.anemia(dice, hemoglobin(now, factor, day >= 56), now)
                out.add("anemia_person_time", years, now, anemia, state, supplement)
                out.add("bmi_person_time", years, now, category, state, anemia)
                out.add("state_person_time", years, then, state, outcome)
                if state != 1:
                    anemia = common.anemia(dice, hemoglobin(then, factor, day >= 56), then)
                    d, b = weights[anemia], self._background()[figures(then)]
                    combined = years * (1 - (1 - d) * (1 - b)) / np.where(d + b > 0, d + b, 1)
                    out.add("ylds", combined * d, then, anemia, state)
                    out.add("ylds", combined * b, then, 4, state)

        weeks, grams = self.shifted(baby.weeks, baby.grams, category, supplement)
        grams, live, counted = np.maximum(grams, 1), outcome == 0, band_on(step)
        dice.below(weeks, np.rint(weeks), WEEKS)
        dice.below(grams, 500 * np.rint(grams / 500), GRAMS)
        cell = GRID[
            np.clip(weeks, 20, 41).astype(int) - 20, np.clip(grams // 500, 0, 8).astype(int)
        ]
        risk = self.newborn_k[baby.male] * p["lbwsg_neonatal_death_rr"][cell]
        if options.newborn_effect == "trials":
            r1, r2, r3 = (p[f"{each}_newborn_death_rr"] for each in ("ifa", "mms", "bep"))
            rho = np.choose(supplement, [1, r1, r1 * r2[baby.male], r1 * r3])
            (early, late), c = p["neonatal_death_risk"][baby.male].T, p["baseline_ifa_coverage"]
            risk = (1 - (1 - early) * (1 - late)) * rho / (1 - c + c * r1)
        dies = live & dice.happens("newborn", risk)
        out.add("births", ~baby.partial, counted, outcome, baby.male)
        out.add("low_birth_weight_births", live & (grams < 2500), counted)
        out.add("preterm_births", live & (weeks < 37), counted)
        out.add("newborn_deaths", dies, counted, baby.male)
        out.add("newborn_ylls", dies * p["reference_life_expectancy"][0], counted, baby.male)

    def _background(self):
        p = self.p
        if not self.options.background_morbidity:
            return np.zeros(9)
        bounds = np.array([[115, 110, 80]] + [[110, 100, 70]] * 8)
        anemia = -np.diff(common.share_below(p, bounds), append=0) @ p["anemia_disability_weight"]
        disorders = p["maternal_disorders_yld_rate"] - p["maternal_disorders_anemia_yld_rate"]
        return p["all_cause_yld_rate"] - p.get("anemia_yld_rate", anemia) - disorders
