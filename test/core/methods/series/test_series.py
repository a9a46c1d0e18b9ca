import warnings

import numpy as np
import pytest

from girih.core.base.time_series import interpolate_gaps
from girih.core.methods.series.compositing import median, medoid
from girih.core.methods.series.filling import fill_series


@pytest.fixture
def cloudy():
    random = np.random.default_rng(0)
    values = random.normal(0, 1, (7, 300, 3)).astype(np.float32)
    values[random.random((7, 300)) < 0.55] = np.nan
    values[:, 0] = np.nan
    return values


def test_the_median_is_numpys(cloudy):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        np.testing.assert_allclose(median(cloudy), np.nanmedian(cloudy, axis=0), atol=1e-6)


def test_the_medoid_is_the_most_central_date_and_of_two_the_darker(cloudy):
    for found, series in zip(medoid(cloudy), cloudy.swapaxes(0, 1)):
        clear = series[~np.isnan(series[:, 0])]
        costs = clear.sum(axis=1) if len(clear) == 2 else np.linalg.norm(clear - clear[:, None], axis=2).sum(axis=1)
        np.testing.assert_array_equal(found, clear[costs.argmin()] if len(clear) else np.nan)


def test_filling_keeps_what_is_clear_and_stays_in_its_range(cloudy):
    filled, is_clear = fill_series(cloudy, np.arange(7) * 30.0), ~np.isnan(cloudy)
    seen = is_clear.any(axis=(0, 2))
    assert np.array_equal(filled[is_clear], cloudy[is_clear]) and np.isnan(filled[:, ~seen]).all()
    assert (filled[:, seen] >= np.nanmin(cloudy[:, seen], axis=0)).all()
    assert (filled[:, seen] <= np.nanmax(cloudy[:, seen], axis=0)).all()


def test_filling_does_not_depend_on_the_units(cloudy):
    days = np.arange(7) * 30.0
    np.testing.assert_allclose(fill_series(1000 + 500 * cloudy, days), 1000 + 500 * fill_series(cloudy, days), atol=0.5)


def test_a_cloudy_summer_is_filled_from_the_other_years():
    days = np.arange(0, 1095, 15.0)
    truth = np.sin(2 * np.pi * days / 365.25).astype(np.float32)
    gapped = np.where((days > 380) & (days < 540), np.float32(np.nan), truth)
    assert np.abs(interpolate_gaps(gapped, days) - truth).max() > 0.7
    assert np.abs(fill_series(gapped[:, None, None], days).ravel() - truth).max() < 0.15
