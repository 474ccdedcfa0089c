import numpy as np
import pytest
from scipy.integrate import quad
from scipy.sparse import csr_array
from sklearn.linear_model import PoissonRegressor
from sklearn.metrics import roc_auc_score

from hazscreen.engines import rates
from hazscreen.engines.backtest import Order, bootstrap


@pytest.fixture
def sample():
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(500), random.normal(size=(500, 2))])
    return design, random.poisson(np.exp(design @ [-1, 0.6, -0.4])).astype(float)


def prior(not_negative=False):
    return rates.Prior(np.zeros(3), np.array([1e6, 0.2, 0.2]), np.array([False, not_negative, not_negative]))


def test_the_fit_is_scikit_learns(sample):
    design, accidents = sample
    peer = PoissonRegressor(alpha=1 / (500 * 0.2**2), tol=1e-10).fit(design[:, 1:], accidents)
    found = rates.fit(csr_array(design), accidents, 2, prior())
    assert found == pytest.approx([peer.intercept_ - np.log(2), *peer.coef_], abs=1e-4)


def test_a_bounded_coefficient_stops_at_zero(sample):
    design, accidents = sample
    peer = PoissonRegressor(alpha=1 / (500 * 0.2**2), tol=1e-10).fit(design[:, 1:2], accidents)
    found = rates.fit(csr_array(design), accidents, 1, prior(not_negative=True))
    assert found == pytest.approx([peer.intercept_, *peer.coef_, 0], abs=1e-4)


def test_the_weighted_years_are_the_integral_of_the_weight():
    assert rates.weighted_years(25, 10) == pytest.approx(quad(lambda age: 0.5 ** (age / 10), 0, 25)[0])


def test_the_auc_is_scikit_learns_with_ties_and_copies(sample):
    design, accidents = sample
    scores, copies = design[:, 1].round(), np.random.default_rng(1).integers(0, 4, 500).astype(float)
    found = Order(scores, accidents).measures(copies)[0]
    assert found == pytest.approx(roc_auc_score(accidents > 0, scores, sample_weight=copies))


def test_the_bootstrap_spreads_as_the_mann_whitney_statistic_does(sample):
    hit = (sample[1] > 0).sum()
    by_chance = Order(np.random.default_rng(2).random(500), sample[1])
    spread = bootstrap([by_chance], 500, 400, 0)[:, 0, 0].std()
    assert spread == pytest.approx(np.sqrt(501 / (12 * hit * (500 - hit))), rel=0.15)


def test_a_site_with_no_score_comes_last():
    assert Order([np.nan, 0, 5], [1, 0, 0]).measures()[0] == 0
