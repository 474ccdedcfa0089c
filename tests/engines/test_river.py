import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazscreen.engines.lake import Patch
from hazscreen.engines.river import River, Sections, Travel, passing, relative_concentration

# The worked example of caesium-134: 40 m wide, 2 m deep, 0.5 m/s.
RIVER = River(*np.array([[40.0], [40], [2], [1e-4]]))
ONE = np.ones(1)


def spill(mass_kg, seconds, river, above_mg_l):
    mass, above = np.broadcast_arrays(np.atleast_1d(mass_kg) * 1.0, above_mg_l)
    sections = Sections.of(np.zeros(1, dtype=int), Travel.none(1), river, 100_000 * ONE, seconds * ONE)
    return sections.polluted(np.zeros(len(mass), dtype=int), mass, above)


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
        puff = np.exp(-((x - 0.5 * age) ** 2) / (4 * e * age)) / (80 * np.sqrt(4 * np.pi * e * age))
        profile += 1e3 * 150 / 120 * puff
    polluted = profile.max(axis=1) > 0.25
    found = spill(150, 3600, RIVER, 0.25)
    assert found.length_m == pytest.approx(x[polluted].max(), rel=0.01)
    assert found.area_m2 == pytest.approx(40 * found.length_m)
    assert found.mean_mg_l == pytest.approx(profile.max(axis=1)[polluted].mean(), rel=0.01)
    assert found.mean_dose == pytest.approx(
        (profile[polluted] ** 2).sum(axis=1).mean() * 200 / 3600, rel=0.02
    )


@given(st.floats(10, 1e5), st.floats(10, 1e6), st.floats(0.05, 2), st.floats(1, 2000))
def test_all_of_the_mass_passes_every_place(x, seconds, speed, dispersion):
    late = seconds + x / speed + 12 * np.sqrt(dispersion * x / speed**3) + 80 * dispersion / speed**2
    t = np.geomspace(1e-4, late, 20_000)
    t = np.sort(np.append(t, t + seconds))
    # The share of the release rate that passes, summed over time, is the release's whole duration.
    passed = np.trapezoid(relative_concentration(x, t, seconds, speed, dispersion), t)
    assert passed == pytest.approx(seconds, rel=1e-3)


@given(st.floats(10, 1e5), st.floats(10, 1e6), st.floats(0.5, 2000))
def test_the_tabulated_cloud_is_the_solved_one(x, seconds, flow):
    river = River(*np.array([[flow], [6 * flow**0.5], [0.3 * flow**0.5], [1e-4]]))
    t = np.geomspace(1e-3, 1e7, 40_000)
    t = np.sort(np.append(t, t + seconds))
    mg_l = (
        1e3
        / (flow * seconds)
        * relative_concentration(x, t, seconds, river.velocity_m_s, river.dispersion_m2_s)
    )
    peak, dose = passing(Travel.none(1), river, x * ONE, seconds * ONE)
    assert (peak[0], dose[0]) == pytest.approx((mg_l.max(), np.trapezoid(mg_l**2, t) / 3600), rel=0.005)


def test_a_chain_of_reaches_agrees_with_routing_the_mass_through_each():
    """What leaves one reach is spread by the next one's own solution, and all of it arrives."""
    lower = River(*np.array([[150.0], [90], [4], [5e-5]]))
    t = np.arange(0, 300_000, 20.0)
    flux = 150 / 3600 * relative_concentration(20_000, t, 3600, RIVER.velocity_m_s, RIVER.dispersion_m2_s)
    response = relative_concentration(30_000, t, 20, lower.velocity_m_s, lower.dispersion_m2_s)
    mg_l = 1e3 * np.convolve(flux, response)[: len(t)] / 150
    assert mg_l.sum() * 20 * 150 / 1e3 == pytest.approx(150, rel=1e-3)
    peak, dose = passing(Travel.none(1).onward(RIVER, 20_000 * ONE), lower, 30_000 * ONE, 3600 * ONE)
    assert (150 * peak[0], 150**2 * dose[0]) == pytest.approx((mg_l.max(), (mg_l**2).sum() / 180), rel=0.015)


def test_harmless_and_unknown_spills():
    found = spill([1e-6, 100], 3600, RIVER, [1, np.nan]).length_m
    assert found[0] == 0
    assert np.isnan(found[1])


@given(st.floats(0.1, 1e6), st.floats(60, 1e5), st.floats(0.5, 2000))
def test_more_mass_pollutes_further_within_the_limits(mass, seconds, flow):
    river = River(*np.array([[flow], [6 * flow**0.5], [0.3 * flow**0.5], [1e-4]]))
    found = spill([mass, 2 * mass], seconds, river, 0.05)
    assert 0 <= found.length_m[0] <= found.length_m[1] <= 100_000 * (1 + 1e-12)
    assert found.mean_mg_l[0] <= found.peak_mg_l[0] * (1 + 1e-9) <= 1.000001e3 * mass / seconds / flow


@pytest.mark.parametrize("diffusivity", [0.01, 5])
def test_a_lake_patch_is_the_highest_of_a_spreading_gaussian(diffusivity):
    radius, t = np.array([[50.0], [400], [2000]]), np.geomspace(1, 1e10, 5000)
    # Off a straight shore, the half that would lie on land is folded back.
    mg_l = 2 * 150e3 / (3 * 4 * np.pi * diffusivity * t) * np.exp(-(radius**2) / (4 * diffusivity * t))
    patch = Patch(150 * ONE, 1e12 * ONE, 1e12 * ONE, 3 * ONE)
    assert patch.peak_mg_l(np.pi / 2 * radius[:, 0] ** 2) == pytest.approx(mg_l.max(axis=1), rel=1e-4)


@pytest.mark.parametrize(
    ("lake_m2", "nearer_m2", "part_m2"), [(1e8, 0, 1e8), (1e5, 0, 1e5), (1e8, 2e5, 3e6), (1e5, 3e4, 5e4)]
)
def test_a_lakes_polluted_area_and_mean_by_summing(lake_m2, nearer_m2, part_m2):
    patch = Patch(150 * ONE, 8 * ONE, lake_m2 * ONE, 2 * ONE)
    peaks = patch.peak_mg_l(nearer_m2 + part_m2 * (np.arange(1_000_000) + 0.5) / 1e6)
    area, mean = patch.polluted(0.02 * ONE, nearer_m2, part_m2 * ONE)
    assert (area[0], mean[0]) == pytest.approx(
        ((peaks > 0.02).mean() * part_m2, peaks[peaks > 0.02].mean()), rel=1e-3
    )
    assert patch.mixed_mg_l * lake_m2 * 2 == pytest.approx(150e3)
