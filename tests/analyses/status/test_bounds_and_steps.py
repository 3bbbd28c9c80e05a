"""Bounds in the level model, and lasting steps. Every count is invented."""

from dataclasses import replace

import numpy as np
import pytest

from salmon.analyses.status.level import Levels, Record, fit_level
from salmon.analyses.status.steps import lasting_step

YEARS = np.arange(2000, 2020)


def record(counts, sides=None):
    zeros = np.zeros(len(counts), int)
    return Record(YEARS[: len(counts)], zeros, zeros, np.array(counts, float), 0, sides)


def steady(seed, size, years=20):
    return size * np.random.default_rng(seed).lognormal(0, 0.3, years)


@pytest.mark.parametrize(("side", "bounds"), [(-1, [260, 150, 200]), (1, [350, 650, 400])])
def test_bounds_move_the_level_as_sampling_the_exact_posterior_does(side, bounds):
    """The fit without them is the prior, and weights on its draws give the exact answer."""
    neighbor, counts = record(steady(1, 800)), steady(2, 300, 17)
    sides = np.array([0] * 17 + [side] * 3)
    fit = fit_level([neighbor, record([*counts, *bounds], sides)], 1)
    without = replace(
        fit,
        records=[neighbor, record(counts)],
        expected=[fit.expected[0], fit.expected[1][:17]],
        discounted=[fit.discounted[0], fit.discounted[1][:17]],
        stand_ins=None,
    )
    rng = np.random.default_rng(0)
    _, levels = Levels(without, 2019).draws(2017, 2019, 400_000, rng)
    error = np.sqrt(fit.parameters.error_variance(0, fit.expected[1][17:]))
    counted = levels + error * rng.standard_normal(levels.shape)
    kept = levels[(side * (counted - np.log(bounds)) >= 0).all(axis=1)]
    ours = Levels(fit, 2019)
    assert len(kept) > 500 and abs(kept.mean() - levels.mean()) > 0.15
    assert ours.means(2017, 2019)[1] == pytest.approx(kept.mean(axis=0), abs=0.02)
    assert ours.sds(2017, 2019)[1] == pytest.approx(kept.std(axis=0), abs=0.02)


def test_a_bound_that_is_met_with_ease_changes_nothing():
    neighbor, counts = record(steady(1, 800)), steady(2, 300, 17)
    bounded = record([*counts, 90_000, 90_000, 90_000], np.array([0] * 17 + [-1] * 3))
    fits = (fit_level([neighbor, own], 1) for own in (bounded, record(counts)))
    with_bounds, without = (Levels(fit, 2025).means(2017, 2025) for fit in fits)
    assert with_bounds == pytest.approx(without, abs=0.02)


def test_the_sum_s_spread_is_that_of_its_simulated_log():
    fit = fit_level([record(steady(seed, 500)) for seed in range(4)], 1)
    levels = Levels(fit, 2022)
    total = levels.sum_of_counts(range(4), np.array([2020, 2022]), np.ones((4, 2), bool))
    draws = np.exp(list(levels.draws_of_counts(3, 20_000, np.random.default_rng(0)))).sum(axis=0)
    assert total.fish == pytest.approx(np.exp(levels.means(2020, 2022)).sum(axis=0)[::2])
    assert total.sd == pytest.approx(np.log(draws).std(axis=0)[::2], rel=0.05)


FALL, NOTHING = np.where(YEARS < 2012, 1, 0.125), np.full(20, np.nan)


def test_a_step_is_found_with_its_year_and_size():
    step = lasting_step(1600 * FALL, steady(1, 900)[None], NOTHING)
    assert (YEARS[step.place], step.factor) == (2012, pytest.approx(0.125))


@pytest.mark.parametrize(
    ("own", "neighbor", "run"),
    [
        (1600 * FALL, 900 * FALL, NOTHING),
        (1600 * FALL, steady(1, 900), 9000 * FALL),
        (1600 * FALL, NOTHING, NOTHING),
        (np.where(YEARS == 2018, 1700, 1600 * FALL), steady(1, 900), NOTHING),
        (1600 * 0.85 ** np.arange(20), steady(1, 900), NOTHING),
        (40 * FALL, steady(1, 900), NOTHING),
    ],
    ids=["neighbor", "run", "nothing to compare", "undone", "gradual", "a few fish"],
)
def test_other_falls_are_no_step(own, neighbor, run):
    assert lasting_step(own, neighbor[None], run) is None
