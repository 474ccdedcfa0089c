import numpy as np

from hazscreen.engines.ranking import priority, rank


def test_top_classes_come_before_percentiles():
    indices = np.array([[9, 1, 5, np.nan, np.nan], [9, 1, 5, 7, np.nan]])
    top = np.array([[False] * 5, [False, True, False, False, False]])
    ranks, mean = priority(indices, top)
    np.testing.assert_array_equal(ranks, [2, 1, 4, 3, np.nan])
    np.testing.assert_allclose(mean[:4], [(250 / 3 + 87.5) / 2, (50 / 3 + 12.5) / 2, (50 + 37.5) / 2, 62.5])


def test_rounding_error_breaks_no_tie():
    assert rank([0.1 + 0.2, 0.3]).tolist() == [1, 1]
