import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hazscreen.engines import hca, hca_levels, hca_risk

# Do et al. (2020), Table 7: P, C, R and the rating.
TABLE_7 = {
    "H11": ((0.84, 2.07, 2.80), (0.4, 1.0, 1.5), (0.32, 2.13, 4.18), 2.97),
    "H10": ((0.67, 2.00, 3.00), (0.4, 0.8, 1.8), (0.24, 1.59, 5.33), 2.95),
    "H18": ((0.91, 1.40, 1.80), (0.49, 1.32, 2.02), (0.44, 1.84, 3.64), 2.92),
    "H4": ((0.67, 2.00, 3.00), (0.42, 1.03, 1.40), (0.28, 2.07, 4.21), 2.92),
    "H17": ((0.97, 2.05, 2.07), (0.42, 1.14, 1.64), (0.41, 2.33, 3.39), 2.87),
    "H16": ((0.77, 1.87, 2.13), (0.43, 1.22, 1.64), (0.34, 2.27, 3.50), 2.84),
    "H1": ((0.67, 2.00, 3.00), (0.41, 0.99, 1.32), (0.27, 1.99, 3.95), 2.78),
    "H3": ((0.65, 1.93, 3.00), (0.41, 0.99, 1.32), (0.27, 1.92, 3.95), 2.73),
    "H12": ((0.77, 1.87, 2.60), (0.4, 1.0, 1.5), (0.30, 1.92, 3.88), 2.72),
    "H6": ((0.93, 2.40, 3.40), (0.36, 0.71, 1.19), (0.33, 1.72, 4.05), 2.65),
    "H2": ((0.65, 1.93, 2.60), (0.41, 1.03, 1.32), (0.27, 2.00, 3.43), 2.61),
    "H8": ((0.64, 1.84, 2.87), (0.36, 0.81, 1.57), (0.23, 1.49, 4.50), 2.61),
    "H9": ((0.63, 1.77, 2.87), (0.36, 0.81, 1.57), (0.22, 1.44, 4.50), 2.57),
    "H7": ((0.61, 1.29, 1.60), (0.52, 1.41, 2.24), (0.32, 1.82, 3.58), 2.56),
    "H5": ((0.59, 1.73, 2.60), (0.41, 0.99, 1.32), (0.24, 1.72, 3.43), 2.42),
    "H14": ((0.57, 1.65, 2.33), (0.39, 1.03, 1.49), (0.22, 1.70, 3.48), 2.42),
    "H15": ((0.57, 1.65, 2.33), (0.39, 1.03, 1.49), (0.22, 1.70, 3.48), 2.42),
    "H13": ((0.51, 1.47, 2.00), (0.5, 1.2, 1.5), (0.26, 1.71, 2.99), 2.28),
}
# The numbers of answers, very low to very high, that the printed P decomposes into.
ANSWER_COUNTS = {
    "H10": (0, 0, 5, 5, 0),
    "H4": (0, 0, 5, 5, 0),
    "H1": (0, 0, 5, 5, 0),
    "H3": (0, 1, 4, 5, 0),
    "H12": (0, 2, 4, 3, 1),
    "H6": (0, 0, 4, 5, 1),
    "H8": (2, 0, 3, 5, 0),
    "H9": (2, 1, 2, 5, 0),
    "H7": (3, 1, 4, 1, 1),
    "H5": (0, 1, 5, 4, 0),
}


@pytest.mark.parametrize("site", sorted(set(TABLE_7) - {"H18"}))
def test_table_7_rating_follows_from_r(site):
    _, _, risk, rating = TABLE_7[site]
    assert hca.defuzzify(risk) == pytest.approx(rating, abs=0.01)


def test_table_7_h18_is_misprinted():
    assert hca.defuzzify(TABLE_7["H18"][2]) == pytest.approx(2.63, abs=0.01)


@pytest.mark.parametrize("site", TABLE_7)
def test_table_7_r_is_p_times_c(site):
    probability, consequence, risk, _ = map(np.array, TABLE_7[site])
    found = hca.combine(probability, np.ones(3), np.ones(3), consequence[None])
    assert found.risk == pytest.approx(risk, abs=0.08)


@pytest.mark.parametrize("site", ANSWER_COUNTS)
def test_table_7_p_follows_from_the_answers(site):
    answers = np.repeat(range(5), ANSWER_COUNTS[site])
    found = hca_risk([answers], [2], [2], [[2] * 3], [[2] * 3])
    assert found.probability[0] == pytest.approx(TABLE_7[site][0], abs=0.0051)


def test_table_6_breaks():
    breaks = hca.class_breaks([0.645, 1.9, np.nan, 2.97])
    assert breaks == pytest.approx([1.42, 2.20], abs=0.0051)
    assert hca.classify([0.645, 1.42, 1.43, 2.21, np.nan], breaks).tolist() == [0, 0, 1, 2, -1]


@pytest.mark.parametrize(
    ("scheme", "breaks"),
    [("equal", [334, 667]), ("log", [10, 100]), ("quantile", [2, 4]), ((5, 50), [5, 50])],
)
def test_class_schemes(scheme, breaks):
    assert hca.class_breaks([1, 2, 4, 1000], scheme) == pytest.approx(breaks)


def test_consequence_by_hand():
    # N high, R very high; people (very high, high), water (low, medium), buildings (very low, very low).
    found = hca_risk([[2] * 10], [3], [4], [[4, 1, 0]], [[3, 2, 0]])
    impacts = np.sqrt([3, 15, 25]) + np.sqrt([1 / 15, 1 / 3, 1]) + [1 / 5, 1 / 5, 1 / 3]
    assert found.consequence[0] == pytest.approx([3, 15, 25] * impacts)


def test_the_true_centroid_is_an_option():
    assert hca.defuzzify([1, 2, 6], "true") == pytest.approx(np.hypot(3, 15 / 33))


def test_a_level_off_the_scale_is_refused():
    with pytest.raises(ValueError, match="very low"):
        hca_risk([[5] * 10], [2], [2], [[2] * 3], [[2] * 3])


def test_table_2_compliance():
    assert hca_levels.compliance_level(range(12)).tolist() == [4, 4, 4, 3, 3, 2, 2, 2, 1, 1, 0, 0]


def risk_of(levels):
    levels = levels[None]
    return hca_risk(levels[:, :10], levels[:, 10], levels[:, 11], levels[:, 12:15], levels[:, 15:])


@given(arrays(int, 18, elements=st.integers(-1, 4), fill=st.nothing()))
def test_bounds_are_in_order(levels):
    for triangle in risk_of(levels)[:3]:
        assert 0 < triangle[0, 0] <= triangle[0, 1] <= triangle[0, 2]


@given(arrays(int, 18, elements=st.integers(0, 3), fill=st.nothing()), st.integers(0, 17))
def test_a_worse_level_never_lowers_the_risk(levels, factor):
    before, after = risk_of(levels), risk_of(levels + (np.arange(18) == factor))
    assert (after.risk >= before.risk).all()
    # Near the floor the centroid's height dominates, as the method's page says.
    assert after.rating >= before.rating or before.rating < 0.6
