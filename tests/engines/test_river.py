import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazscreen.engines.river import River, relative_concentration, spill

# The worked example of caesium-134: 40 m wide, 2 m deep, 0.5 m/s.
RIVER = River(*np.array([[40.0], [40], [2], [1e-4]]))


def test_worked_example_coefficients():
    assert RIVER.shear_velocity_m_s == pytest.approx(0.044, abs=0.0005)
    assert RIVER.dispersion_m2_s == pytest.approx(50, abs=0.5)


def test_worked_example_concentration():
    # 1 Ci over one second, seen 10 km down after 6 hours; decay is under 0.03% by then.
    ci_m3 = relative_concentration(10_000, 21_600, 1, 0.5, 50) / 40
    assert ci_m3 * 1e6 == pytest.approx(2.92, abs=0.01)


def test_the_plume_equals_a_sum_of_gaussian_puffs():
    x, t = np.linspace(25, 60_000, 600)[:, None], np.arange(50, 200_000, 200.0)
    e = float(RIVER.dispersion_m2_s[0])
    profile = np.zeros((len(x), len(t)))
    for start in np.arange(15, 3600, 30):
        age = np.maximum(t - start, 1e-6)
        profile += (
            1e3
            * 150
            / 120
            / (80 * np.sqrt(4 * np.pi * e * age))
            * np.exp(-((x - 0.5 * age) ** 2) / (4 * e * age))
        )
    polluted = profile.max(axis=1) > 0.25
    found = spill(150, 3600, RIVER, 0.25, 100_000)
    assert found.length_m == pytest.approx(x[polluted].max(), rel=0.01)
    assert found.mean_mg_l == pytest.approx(profile.max(axis=1)[polluted].mean(), rel=0.01)
    assert found.mean_dose == pytest.approx(
        (profile[polluted] ** 2).sum(axis=1).mean() * 200 / 3600, rel=0.02
    )


def test_solubility_caps_the_concentration():
    assert spill(1e6, 3600, RIVER, 0.1, 100_000, solubility_mg_l=320).peak_mg_l <= 320


def test_harmless_and_unknown_spills():
    found = spill([1e-6, 100], 3600, RIVER, [1, np.nan], 100_000).length_m
    assert found[0] == 0
    assert np.isnan(found[1])


@given(st.floats(0.1, 1e6), st.floats(60, 1e5), st.floats(0.5, 2000))
def test_more_mass_pollutes_further_within_the_limits(mass, seconds, flow):
    river = River(*np.array([[flow], [6 * flow**0.5], [0.3 * flow**0.5], [1e-4]]))
    found = spill([mass, 2 * mass], seconds, river, 0.05, 100_000)
    assert 0 <= found.length_m[0] <= found.length_m[1] <= 100_000 * (1 + 1e-12)
    assert found.mean_mg_l[0] <= found.peak_mg_l[0] * (1 + 1e-9) <= 1.000001e3 * mass / seconds / flow
