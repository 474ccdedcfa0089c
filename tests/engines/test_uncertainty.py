import numpy as np
import pytest
from scipy import stats

from hazscreen.engines.ranking import place_among
from hazscreen.engines.uncertainty.standings import standing
from hazscreen.engines.uncertainty.streams import bits, evenly, uniforms
from hazscreen.engines.uncertainty.tails import Tails


def test_the_bits_are_those_of_javas_splittable_random():
    assert bits(1234567, [0, 1, 2]).tolist() == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
    ]


def test_streams_are_uniform_and_independent():
    numbers = uniforms(bits(np.arange(8), 0)[:, None], 64 * np.arange(20_000))
    assert min(stats.kstest(stream, "uniform").pvalue for stream in numbers) > 0.001
    assert np.abs(np.corrcoef(numbers) - np.eye(8)).max() < 0.03
    assert np.histogram(evenly(7, np.arange(20)), 4, (0, 1))[0].min() >= 4


@pytest.mark.parametrize(("draws", "at_once"), [(20, 1), (99, 7), (100, 100), (2000, 250)])
def test_the_tails_give_the_percentiles_of_all_the_draws(draws, at_once):
    values = np.random.default_rng(draws).integers(0, 500, (draws, 6)).astype(float)
    values[:, 0] = np.nan
    tails = Tails(draws, 6)
    for start in range(0, draws, at_once):
        tails.add(values[start : start + at_once])
    lowest, highest = (sign * np.quantile(sign * values, 0.05, 0, method="inverted_cdf") for sign in (1, -1))
    np.testing.assert_array_equal(tails.percentiles(), [lowest, highest])


def test_many_draws_are_ranked_as_scipy_ranks_each():
    values = np.random.default_rng(0).integers(0, 12, (30, 40)).astype(float)
    values[:, ::7] = np.nan
    found = standing(values)
    np.testing.assert_array_equal(found.rank, stats.rankdata(-values, "min", axis=1, nan_policy="omit"))
    middle = stats.rankdata(values, axis=1, nan_policy="omit")
    np.testing.assert_allclose(found.percentile, 100 * (middle - 0.5) / 34)


def test_a_place_among_the_others_is_the_place_after_ranking_again():
    random = np.random.default_rng(1)
    values, tried = random.choice([1, 2, 3, 5, np.nan], 25), random.integers(0, 7, 25).astype(float)
    found = place_among(values, np.arange(25), tried)
    for site in range(25):
        changed = np.where(np.arange(25) == site, tried[site], values)
        known = changed[~np.isnan(changed)]
        assert found.rank[site] == 1 + (known > tried[site]).sum()
        assert found.percentile[site] == pytest.approx(stats.percentileofscore(known, tried[site], "mean"))
