"""The kernels' random numbers and approximations, against exact arithmetic and SciPy."""

import numba
import numpy as np
import pytest
from scipy import integrate, stats

from kernels import doubles, hemoglobin, integrals, random
from kernels.ensemble import Ensemble, standard_mirrored_gumbel
from kernels.floats import exp2
from kernels.random import fine_uniform, leading_bits, rank
from kernels.streams import key_record, splitmix64, stream_key, uniforms
from sweep.models.shared.hemoglobin import untreated
from tests.reference import common


def test_the_generator_is_splitmix64():
    """The first outputs for seed 1234567, as published with the reference implementation."""
    bits = splitmix64(np.uint64(1234567), np.arange(3, dtype=np.uint64))
    assert bits.tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_streams_are_uniform_and_unrelated():
    streams = [
        uniforms(stream_key("ethiopia", 0, seed, name), range(200_000))
        for seed in (0, 1)
        for name in ("sex", "term")
    ]
    assert all(stats.kstest(each, "uniform").pvalue > 1e-4 for each in streams)
    neighbours = [*streams, np.roll(streams[0], 1)]
    assert np.abs(np.corrcoef(neighbours) - np.eye(5)).max() < 4 / 200_000**0.5


@numba.njit
def _smallest(key, women, below):
    return [(i, fine_uniform(key, i)) for i in range(women) if fine_uniform(key, i) < below]


def test_a_risk_of_one_in_ten_million_is_unbiased():
    key = stream_key("rare")
    women, rounded = zip(*_smallest(key, 300_000_000, 1e-7), strict=True)
    np.testing.assert_allclose(rounded, uniforms(key, women), rtol=2e-7)
    assert stats.poisson(30).ppf(1e-4) < len(women) < stats.poisson(30).isf(1e-4)


def test_exp2_is_within_its_stated_error():
    x = np.linspace(-40, 40, 20_001, dtype=np.float32)
    np.testing.assert_allclose([exp2(each) for each in x], np.exp2(x.astype(float)), rtol=4e-7)


def test_the_ensemble_has_the_worked_quantiles():
    assert Ensemble(np.array(110.0), np.array(15.0)).gamma_quantile(0.01) == pytest.approx(
        78.136, abs=5e-4
    )
    assert 110 + 15 * standard_mirrored_gumbel(0.01) == pytest.approx(62.950, abs=5e-4)


@numba.njit
def _read_table(row, keys, women):
    found = np.empty(len(women), row.dtype)
    for at, woman in enumerate(women):
        bits = leading_bits(keys.hemoglobin, woman, hemoglobin.PLACE_BITS)
        found[at] = hemoglobin.look_up(row, *hemoglobin.place(bits, rank(keys.component, woman)))
    return found


@pytest.mark.parametrize(("mean", "sd"), [(118, 18), (95, 30), (140, 4)])
def test_the_hemoglobin_table_is_exact_into_the_tails(mean, sd):
    """N6, and each woman within 0.002 g/L: also the most extreme 400 of four million."""
    u = common.Dice("x", 0, 0, range(4_000_000)).u("hemoglobin")
    women = np.r_[:100_000, np.flatnonzero(np.minimum(u, 1 - u) < 5e-5)]
    row = hemoglobin.quantile_table(np.array([float(mean)]), np.array([float(sd)]))[0]
    read = _read_table(row, key_record(("component", "hemoglobin"), "x", 0, 0), women)
    exact = common.hemoglobin(common.Dice("x", 0, 0, women), mean, sd)
    # Her uniform has 32 bits here, which shows only at the very ends.
    coarse = np.minimum(u, 1 - u)[women] < 2e-6
    assert np.abs(read - exact)[~coarse].max() < 0.002
    assert np.abs(read - exact).max() < 0.02
    if mean > 5 * sd:  # or the floor shows
        assert read[:100_000].mean() == pytest.approx(mean, abs=4 * sd / 100_000**0.5)
        assert read[:100_000].std() == pytest.approx(sd, rel=0.02)


@pytest.mark.parametrize(("mean", "sd", "rr"), [(118, 18, 1.25), (100, 28, 1.5), (130, 6, 1.1)])
def test_quadrature_matches_scipy(mean, sd, rr):
    scale = sd * 6**0.5 / np.pi
    parts = [
        (0.4, stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)),
        (0.6, stats.gumbel_l(mean + np.euler_gamma * scale, scale)),
    ]

    def risk(level):
        return rr ** ((120 - level) / 10)

    exact = sum(
        w
        * (
            part.cdf(6) * risk(6)
            + integrate.quad(lambda h, part=part: part.pdf(h) * risk(h), 6, 120)[0]
        )
        for w, part in parts
    )
    p = {"hemoglobin_mean": np.array([float(mean)]), "hemoglobin_sd": np.array([float(sd)])}
    share, ours = untreated(p).between(np.log(rr) / 10, 120, -np.inf, 120)
    assert share == pytest.approx([sum(w * part.cdf(120) for w, part in parts)], rel=1e-6)
    assert ours == pytest.approx([exact], rel=1e-6)


def test_our_exp_and_log_are_numpys():
    generator = np.random.default_rng(0)
    powers, numbers = generator.uniform(-600, 600, 2000), 10 ** generator.uniform(-9, 9, 2000)
    for exp in (doubles.exp, doubles.quick_exp):
        assert list(map(exp, powers)) == pytest.approx(np.exp(powers), rel=1e-15, abs=0)
    assert list(map(doubles.log, numbers)) == pytest.approx(np.log(numbers), rel=1e-15)


@numba.njit
def _rolled(key, blocks, women):
    dice = blocks[0]
    dice.count = count = len(women)
    for at in range(count):
        dice.position[at] = random.position(women[at])
    ranks, fine, exact = np.empty(count, np.int32), np.empty(count, np.float32), np.empty(count)
    random.roll(key, dice, random.RANK_BITS, ranks)
    random.roll_fine(key, dice, fine)
    random.roll_exact(key, dice, exact)
    return ranks, fine, exact


def test_a_block_of_dice_rolls_each_womans_own_stream():
    key, women = stream_key("kenya", 3, 0, "death"), np.arange(201, dtype=np.uint64) ** 3
    assert key_record(("sex", "death"), "kenya", 3, 0)["death"] == key
    ranks, fine, exact = _rolled(key, np.zeros(1, random.DICE), women)
    wanted = uniforms(key, women)
    assert ranks.tolist() == np.floor(wanted * 2**random.RANK_BITS).tolist()
    assert fine == pytest.approx(wanted, rel=2e-7)
    assert exact == pytest.approx(wanted, abs=2.0**-52, rel=0)


def test_a_rows_integrals_do_not_depend_on_the_rows_beside_it():
    """Runs of one ensemble, some longer than is worked out at once, with shared and empty cells."""
    rng = np.random.default_rng(1)
    means = np.repeat([110.0, 120.0, 110.0, 95.0], [23, 1, 9, 7])
    edges = np.sort(rng.choice([6.0, 70, 100, 105, 110, 130, 200], (len(means), 8)))

    def integrated(at):
        ensemble, own = Ensemble(means[at], np.full_like(means[at], 15)), edges[at]
        below, weights = integrals.cells(ensemble, own)
        return below, *weights, *integrals.between(ensemble, 0.02, 120, own[:, 2], own[:, 5])

    together = integrated(slice(None))
    for at in range(len(means)):
        for ours, alone in zip(together, integrated([at]), strict=True):
            assert (ours[[at]] == alone).all()


def test_ages_that_are_alike_have_the_share_that_each_has_alone():
    mean, sd = np.array([[110.0] * 3, [120.0] * 3]), np.full((2, 3), 15.0)
    for level in np.array(100.0), np.array([[[90.0]], [[100.0]]]), np.array([90.0, 100, 110]):
        alone = np.vectorize(lambda *each: Ensemble(*each[:2]).unfloored_cdf(each[2]))
        assert np.array_equal(Ensemble(mean, sd).unfloored_cdf(level), alone(mean, sd, level))


@pytest.mark.parametrize(("mean", "sd"), [(115, 15), (170, 3), (45, 45)])
def test_the_compiled_shares_below_are_scipys(mean, sd):
    ensemble = Ensemble(np.array(float(mean)), np.array(float(sd)))
    edges = np.linspace(6, mean + 20 * sd, 999)
    below, _ = integrals.cells(ensemble, edges)
    assert below == pytest.approx(ensemble.unfloored_cdf(edges), rel=1e-9, abs=1e-200)
