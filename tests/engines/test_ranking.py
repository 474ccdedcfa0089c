from hazscreen.engines.ranking import rank


def test_rounding_error_breaks_no_tie():
    assert rank([0.1 + 0.2, 0.3]).tolist() == [1, 1]
