import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazscreen.engines import eri, tolerability

# Ali, Table 1: the frequency, and the ERI by the models PRAIRIE, RIVER and ICI.
TABLE_1 = {
    "base": (0.001, 73.4, 116.7, 142.0),
    "m1": (0.0001, 73.4, 116.7, 142.0),
    "m2": (1e-05, 73.4, 116.7, 142.0),
    "m3": (0.001, 56.3, 87.8, 106.4),
    "m4": (0.001, 40.2, 64.0, 76.6),
    "m5": (0.001, 61.1, 97.8, 108.2),
    "m6": (0.001, 70.3, 113.6, 138.9),
    "m7": (0.001, 5.2, 14.1, 16.2),
    "m8": (0.001, 19.3, 39.9, 52.5),
    "m2+m7": (1e-05, 5.2, 14.1, 16.2),
}


@pytest.mark.parametrize("option", TABLE_1)
def test_table_1_verdicts(option):
    frequency, *indices = TABLE_1[option]
    first = eri.ALARP if option == "m2+m7" else eri.INTOLERABLE
    assert tolerability(frequency, indices).tolist() == [first, eri.INTOLERABLE, eri.INTOLERABLE]


def test_table_1_m2_m7_is_within_a_factor_of_two_of_the_line():
    frequency, _, *indices = TABLE_1["m2+m7"]
    assert tolerability(frequency / 2, indices).tolist() == [eri.ALARP, eri.ALARP]


def test_aea_lines_are_level_at_both_ends():
    frequency, index = [5e-6, 2e-2, 1, 1e-5], [1000, 1e-6, 0, np.nan]
    assert tolerability(frequency, index, "ali").tolist() == [2, 0, 0, -1]
    assert tolerability(frequency, index, "aea").tolist() == [1, 2, 0, -1]


def test_a_risk_on_either_line_is_alarp():
    assert tolerability([1e-3, 1e-5], 0.1).tolist() == [eri.ALARP, eri.ALARP]


@given(
    st.lists(
        st.tuples(st.sampled_from([1e-9, 1e-4, 3.0]), st.integers(0, 4), st.integers(0, 3)),
        min_size=1,
        max_size=30,
    )
)
def test_exceedance_equals_a_plain_sum(releases):
    frequency, index, site = map(np.array, zip(*releases, strict=True))
    plain = [sum(f for f, x, s in releases if s == own and x >= least) for _, least, own in releases]
    assert eri.exceedance_frequency(frequency, index.astype(float), site) == pytest.approx(plain, rel=1e-12)
