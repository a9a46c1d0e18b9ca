from datetime import date

import numpy as np
import pytest

from girih.core.base.time_series import dated_name, find_time_series, interpolate_gaps, split_date


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("B04 2023-05-01", "B04"),
        ("2023-05-01T10:00:08", ""),
        ("20230501_ndvi", "ndvi"),
        ("ndvi.2023.05.01", "ndvi"),
        ("S2A_20230501T101031_B4", "S2A B4"),
    ],
)
def test_a_date_is_found_anywhere_in_a_name(name, variable):
    assert split_date(name) == (variable, date(2023, 5, 1))
    assert split_date(dated_name(variable, date(2023, 5, 1))) == (variable, date(2023, 5, 1))


@pytest.mark.parametrize("name", ["B04", "2023-13-01", "120230501", "2023-0501", "2190.5 nm"])
def test_other_numbers_are_no_date(name):
    assert split_date(name) == (name, None)


def test_each_variable_gets_its_bands_in_the_order_of_time():
    red, nir = find_time_series(["red 20230601", "nir 20230601", "height", "red 20230501", "nir 20230501"])
    assert (red.variable, red.bands, nir.bands, red.days[1] - red.days[0]) == ("red", (3, 0), (4, 1), 31)
    assert find_time_series(["red 20230601", "nir 20230601"]) == ()


def test_gaps_are_filled_as_numpy_interpolates():
    generator = np.random.default_rng(0)
    days, values = 738000 + np.cumsum(generator.integers(1, 30, 9)), generator.random((20, 10, 9))
    values[generator.random(values.shape) < 0.7] = np.nan
    values[0, 0] = np.nan
    for series, filled in zip(values.reshape(-1, 9), interpolate_gaps(values, days).reshape(-1, 9)):
        clear = ~np.isnan(series)
        np.testing.assert_allclose(filled, np.interp(days, days[clear], series[clear]) if clear.any() else np.nan, 1e-4)


def test_a_day_may_occur_twice():
    assert interpolate_gaps(np.array([1, np.nan, 3, np.nan, 5]), [0, 0, 0, 1, 2]).tolist() == [1, 1, 3, 4, 5]
