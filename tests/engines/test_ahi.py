import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hazscreen.data.settings import Ahi
from hazscreen.engines import accident_hazard_index, ahi, ahi_curves, releases
from hazscreen.engines.arrays import curve
from hazscreen.expectations.vocabularies import AHI_CLASS

# Khan & Abbasi (1997), Table 1: g, h, the AHI and its class.
TABLE_1 = [
    ("Flixborough (1974)", 6.5, 3.7, 7.5, "severe_accident"),
    ("Beek (1975)", 3.5, 2.7, 4.4, "accident"),
    ("Seveso (1976)", 6.5, 5.5, 8.5, "catastrophe"),
    ("Dhurabar (1983)", 5.8, 3.1, 6.5, "severe_accident"),
    ("Cubatao (1984)", 4.3, 3.5, 5.5, "severe_accident"),
    ("Bhopal (1984)", 10.0, 5.4, 10.0, "catastrophe"),
    ("Basel (1986)", 5.5, 3.8, 6.7, "severe_accident"),
    ("Arzamas (1988)", 5.5, 4.1, 6.8, "severe_accident"),
    ("Ufa (1989)", 7.5, 4.6, 8.8, "catastrophe"),
    ("Bangkok (1990)", 3.5, 3.3, 4.8, "accident"),
    ("Bombay (1990)", 4.4, 3.1, 5.4, "severe_accident"),
    ("Panipat (1993)", 3.7, 3.5, 5.1, "severe_accident"),
    ("Dronka (1994)", 3.4, 2.7, 4.3, "accident"),
    ("Madras (1995)", 6.1, 2.1, 6.4, "severe_accident"),
    ("Bombay (1996)", 3.5, 1.8, 3.9, "accident"),
]
LB = 0.45359237


@pytest.mark.parametrize(("accident", "g", "h", "index", "label"), TABLE_1)
def test_table_1(accident, g, h, index, label):
    found = ahi.combine(g, h).ahi
    assert found == pytest.approx(index, abs=0.1)
    assert AHI_CLASS.values[ahi.classify(found)] == label


def test_table_3_bhopal():
    settings = Ahi()
    potential = ahi.toxic_potential(5000, 1.111)
    severity = ahi_curves.severity(potential, settings.severity_exponent)
    penalties = [
        curve(1540, settings.population_curve),
        curve(45, settings.asset_curve),
        curve(2.25, settings.ecosystem_curve),
    ]
    media = np.array(settings.gas_impacts) * ahi_curves.contamination(10)
    found = accident_hazard_index([0, 0, severity], penalties, ahi.hazard_factor(4, 3, 2), media)
    assert potential == pytest.approx(1651, abs=0.5)
    assert severity == pytest.approx(8.3, abs=0.005)
    assert penalties == pytest.approx([0.15, 0.10, 0.34])
    assert (found.direct, found.indirect, found.ahi) == pytest.approx((10, 5.43, 10), abs=0.005)
    assert found.uncapped == pytest.approx(
        np.hypot(8.3 * 1.15 * 1.1 * 1.34 * 1.75 ** (1 / 3), 5.43), abs=0.01
    )


def test_eqs_1_and_3():
    assert ahi.heat_potential(40_000 * 100) == pytest.approx(102_000)
    assert ahi.overpressure_potential(40_000 * 100) == pytest.approx(28)


def test_classes_include_their_upper_bound():
    assert ahi.classify([0, 1, 1.01, 3, 5, 8, 8.01, 10, np.nan]).tolist() == [0, 0, 1, 1, 2, 3, 4, 4, -1]


def test_epa_example_4_acrylonitrile_evaporates():
    pool = releases.liquid_factor(53.06, 14.4), releases.pool_area_m2(20_000 * LB, 801)
    assert releases.pool_rate_kg_min(*pool) / LB == pytest.approx(307, rel=0.02)


def test_epa_example_16_propane_explodes():
    assert releases.overpressure_distance_m(50_000 * LB * 46_333) / 1609.344 == pytest.approx(
        0.2974, rel=0.005
    )


def test_a_fireball_is_held_at_the_largest_tabulated_mass():
    smaller, largest, larger = releases.fireball_distance_m(np.array([1e5, 5e5, 5e7]) * LB, 46_333)
    assert smaller < largest == larger


@given(arrays(float, 10, elements=st.floats(0, 0.9), fill=st.nothing()), st.integers(0, 9))
def test_no_input_lowers_the_index(inputs, raised):
    def index(x):
        return accident_hazard_index(10 * x[:3], x[3:6], x[6], 10 * x[7:])

    before, after = index(inputs), index(inputs + 0.1 * (np.arange(10) == raised))
    assert 0 <= before.ahi <= after.ahi <= 10
    assert before.ahi <= before.uncapped <= after.uncapped
