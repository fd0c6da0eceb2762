"""The open cohort: docs/open-cohort.md. Each pass of the loop has every woman's next pregnancy."""

from itertools import count, pairwise

import numpy as np

from tests.reference import common
from tests.reference.common import G_PER_L, YEAR

EDGES = np.arange(10, 60, 5)


def band_at(age):
    return np.clip((age - 10) // 5, 0, 8).astype(int)


def age_at_event(hazard, age, u):
    cumulative = np.r_[0, np.cumsum(5 * hazard)]
    return np.interp(np.interp(age, EDGES, cumulative) - np.log(u), cumulative, EDGES, right=1e3)


class OpenCohort:
    def __init__(self, p, options):
        self.p, self.options, step = p, options, options.step_days
        births, losses, pregnancies = common.rates(p)
        exposure = p["lbwsg_exposure"] / p["lbwsg_exposure"].sum(axis=1, keepdims=True)
        by_sex = exposure @ common.rectangles(options)[:, :2].mean(axis=1)
        weeks = by_sex @ [1 - p["male_birth_share"], p["male_birth_share"]]
        pregnant, year = (births * weeks + losses * 15) * 7 / YEAR, YEAR
        sign = {"forward": 1, "none": 0, "backward": -1}[options.age_shift]
        self.shift = sign * (p["population"] @ pregnant) / (p["population"] @ pregnancies)
        if options.prevalence_formula == "documented":
            pregnant, year = (40 * births + 24 * losses) / 52, 364
        others = [pregnant, pregnancies * step / year, pregnancies * (42 - step) / year]
        self.shares = np.array([1 - sum(others), *others]).T
        self.hazard = pregnancies / self.shares[:, 0]
        self.disorders = common.Disorders(p, common.Population(p), options.calibration == "capped")

    def simulate(self, scenario, dice, out):
        self.dice, self.out = dice, out
        p, options, years = self.p, self.options, self.options.years
        group, u = (
            dice.choose("band", np.r_[p["population"][0] * years / 5, p["population"]]),
            dice.u("age"),
        )
        self.age = np.where(group == 0, 10 - years + years * u, 5 + 5 * (group + u))
        other_causes = p["all_cause_mortality"] - p["maternal_disorders_mortality"]
        death = age_at_event(other_causes, self.age, dice.u("background")) - self.age
        self.first, self.last = np.maximum(0, 10 - self.age), np.minimum(death, years)
        self.alive = np.ones(len(u), bool)

        time = (
            np.full(len(u), -options.burn_in_years)
            if options.initialization == "burn_in"
            else self._start()
        )
        for number in count():
            shifted = self.age + time + self.shift
            at = age_at_event(self.hazard, shifted, dice.u("conception", number))
            conception = time + self._length((at - shifted) * YEAR / 7, where=at < 60)
            self._spend(0, time, np.minimum(conception, 55 - self.age))
            conceives = conception < np.minimum(self.last, 55 - self.age)
            if not conceives.any():
                break
            baby = common.pregnancy(p, options, dice, band_at(at), number)
            end = conception + self._length(baby.weeks)
            time = self._carry(
                baby, number, *(np.where(conceives, t, 99.0) for t in (conception, end))
            )
        self._die(self.alive & (death < years), death, 4)

    def _length(self, weeks, where=True):
        if self.options.step_days:
            weeks = common.whole_weeks(self.dice, np.where(where, weeks, 1e4 + 0.5))
        return weeks * 7 / YEAR

    def _start(self):
        dice, band, step = self.dice, band_at(self.age), self.options.step_days
        state = np.where(self.age < 10, 0, dice.choose("state", self.shares[band]))
        number, waiting = (
            np.full(len(band), 2**24),
            (state == 1) & (self.options.initialization == "prevalence"),
        )
        while True:
            baby = common.pregnancy(self.p, self.options, dice, band, number)
            waiting &= dice.u("acceptance", number) >= baby.weeks / 42
            if not waiting.any():
                break
            number += waiting
        length, u = self._length(baby.weeks), dice.u("elapsed")
        end = np.choose(
            state, [199, (1 - u) * length, -u * step / YEAR, -(step + u * (42 - step)) / YEAR]
        )
        return np.where(state == 0, 0, self._carry(baby, number, end - length, end))

    def _hemoglobin(self, band, pregnant):
        mean, sd = (
            self.p[f"hemoglobin_{k}{'' if pregnant else '_nonpregnant'}"][band]
            for k in ("mean", "sd")
        )
        return common.hemoglobin(self.dice, mean, sd)

    def _event(self, name, amount, time, *labels):
        seen, year = (
            (self.first <= time) & (time < self.last),
            np.clip(time, 0, self.options.years - 1),
        )
        self.out.add(name, seen * amount, band_at(self.age + time), year, *labels)
        return seen

    def _die(self, dies, time, cause):
        labels = band_at(self.age + time), np.clip(time, 0, self.options.years - 1), cause
        self.out.add("deaths", dies, *labels)
        self.out.add("ylls", dies * common.life_expectancy(self.p, self.age + time), *labels)
        self.last, self.alive = np.where(dies, time, self.last), self.alive & ~dies

    def _spend(self, state, start, stop, factor=1, disorder=0):
        start, stop = np.maximum(start, self.first), np.minimum(stop, self.last)
        weights = (
            np.r_[0, self.p["anemia_disability_weight"]]
            * [1, 1, 0, 42 / (42 - self.options.step_days)][state]
        )
        for later in range(self.options.years // 5 + 2):
            band = np.minimum(band_at(self.age) + later, 8)
            enters, leaves = (
                10 + 5 * (band_at(self.age) + later) - self.age,
                np.where(band == 8, 99, 15 + 5 * band - self.age),
            )
            leaves = np.where(band_at(self.age) + later > 8, -99, leaves)
            anemia = common.anemia(
                self.dice, self._hemoglobin(band, state > 0) * factor, band, state > 0
            )
            for year in range(self.options.years):
                since, until = (
                    np.maximum(start, np.maximum(enters, year)),
                    np.minimum(stop, np.minimum(leaves, year + 1)),
                )
                years = np.maximum(0, until - since)
                self.out.add("state_person_time", years, band, year, state, disorder)
                self.out.add("anemia_person_time", years, band, year, anemia, state)
                self.out.add("ylds", years * weights[anemia], band, year, anemia)

    def _carry(self, baby, number, start, end):
        p, dice, band = self.p, self.dice, band_at(self.age + end)
        self._event("transitions", 1, start, 0)
        self._spend(1, start, end)
        level = self._hemoglobin(band, True)
        anemic = dice.below(level, 70, G_PER_L)
        rr = p["stillbirth_rr_severe_anemia"] if self.options.hemoglobin_affects_stillbirth else 1
        usual = (
            p["stillbirth_ratio"]
            / (1 + p["stillbirth_ratio"])
            / (1 + common.share_below(p, 70)[band, 0] * (rr - 1))
        )
        outcome = np.where(baby.partial, 2, dice.happens("stillbirth", usual * rr**anemic, number))
        fate = self.disorders.deliver(dice, level, band, number)
        seen = self._event("transitions", 1, end, 1)
        self._event("outcomes", 1, end, outcome, np.where(baby.partial, 2, baby.male), anemic)
        self._event("ylds", fate.ylds(band), end, 0)
        self._die(seen & fate.dies, end, 0)
        marks = [end, end + self.options.step_days / YEAR, end + 42 / YEAR]
        for state, (since, until) in enumerate(pairwise(marks), start=2):
            self._spend(state, since, until, fate.factor, fate.case & (state == 2))
            self._event("transitions", 1, until, state)
        return marks[-1]
