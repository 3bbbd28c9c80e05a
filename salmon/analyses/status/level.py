"""The level model: every series of every population of an ESU, fitted together.

    x[i,t]   = mean + m[i] + A[t] + W[t] + B[t] + E[t] + a[i,t] + w[i,t]
    y[s,i,t] = x[i,t] + D[s] + d[s,i] + N(0, tau[s]^2 + kappa[s] / (expected fish + 5))

x is the log of population i's spawners in year t, and y the log of its count in series s, with
under one fish taken as one. Capitals are shared by all populations. A and a are stationary AR(1)
processes, W and w are random walks, and E is white noise. B is a drift whose yearly step is an
AR(1) process about zero, so a trend is followed as far as the counts support it, and then fades.
D + d is the log of a series' scale, and is zero for series 0.

All of that is normal and is integrated out. The variances are set at their posterior mode. Given
the shared part the populations are independent, so each needs one Cholesky factor, and the
Woodbury identity joins them. The model is this project's own.

A count may be only a bound, as a total is on its natural-origin fish. That is not normal, so
expectation propagation (Minka 2001) stands a normal count in for it: the one that moves the other
counts' prediction of x as the bound does. A bound that they meet with ease has no effect.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.sparse import csc_array
from scipy.special import expit, log_ndtr, logit, ndtri

from salmon.analyses.arrays import Flags, Floats, Integers
from salmon.analyses.status.metrics import log_with_zeros

# The prior of the mean of log spawners is vague.
_MEAN, _MEAN_SD = 5.5, 3.0
_SHARED_SCALE_SD = 0.3
_DRIFT_PERSISTENCE = 0.8
_FEW_FISH = 5.0
# A count is suspect if it is this many times, or this small a part of, its neighbours. It is
# discounted if it is also this far from the model's prediction, and either of the two is large.
_SUSPECT_FACTOR, _DISCOUNT_FACTOR, _DISCOUNT_SDS, _LARGE_COUNT = 10.0, 20.0, 4.0, 100.0
_NEIGHBOURS = 4
_DISCOUNTED_VARIANCE = 1e4
# Bounds on neighboring years are set together, and would overshoot if each took a whole step.
_BOUND_STEP, _BOUND_PASSES = 0.6, 4
_LARGE_BLOCK = 3_000_000


@dataclass(frozen=True)
class Record:
    """One population's counts, each with its year and the number of its series.

    `scale` is the series on whose scale a count lies, which is nearly always its own. Results are
    on the scale of the series `reference`. `side` is 1 where there were at least so many fish,
    -1 where at most, and 0 for a true count.
    """

    year: Integers
    series: Integers
    scale: Integers
    count: Floats
    reference: int = 0
    side: Integers | None = None

    @property
    def sides(self) -> Integers:
        return np.zeros_like(self.year) if self.side is None else self.side


@dataclass(frozen=True)
class Parameters:
    """Standard deviations, on the log scale, and the AR(1) processes' correlations.

    The defaults are the priors' medians. `tau` and `kappa` have one value for each series.
    """

    shared_sd: float = 0.5
    shared_rho: float = 0.6
    walk: float = 0.1
    white: float = 0.2
    drift: float = 0.07
    own_sd: float = 0.3
    own_rho: float = 0.5
    own_walk: float = 0.05
    size: float = 1.0
    scale_sd: float = 0.5
    tau: tuple[float, ...] = (0.3,)
    kappa: tuple[float, ...] = (3.0,)

    def error_variance(self, series: int | Integers, fish: Floats) -> Floats:
        """Of the log of a count, where so many fish are expected."""
        tau, kappa = np.array(self.tau)[series], np.array(self.kappa)[series]
        return np.asarray(tau**2 + kappa / (fish + _FEW_FISH))

    def variance_by_chance(self, weights: Floats, populations: int) -> float:
        """Of a contrast of consecutive years, in the mean of several populations with no drift."""
        shared, own = _terms(self, weights.size)
        covariance = sum(shared.values()) - shared["drift"] + sum(own.values()) / populations
        return float(weights @ covariance @ weights)


_SCALARS = 10
_RHOS = [1, 6]


@dataclass(frozen=True)
class LevelFit:
    """`expected` and `discounted` hold a value for each count of each record.

    A count's expected fish are predicted from all the other counts.
    """

    records: Sequence[Record]
    parameters: Parameters
    expected: Sequence[Floats]
    discounted: Sequence[Flags]
    converged: bool = True
    # Of the parameters' logs and logits, roughly. It lets a refit to one more year start well.
    covariance: Floats | None = None
    # For each bound in turn: the log count that stands in for it, and that count's added variance.
    stand_ins: tuple[Floats, Floats] | None = None

    @cached_property
    def first_year(self) -> int:
        return min(int(record.year.min()) for record in self.records)

    @cached_property
    def last_year(self) -> int:
        return max(int(record.year.max()) for record in self.records)

    def log_likelihood(self) -> float:
        """Of the log counts, with everything but the parameters integrated out."""
        return _Posterior(self, _Layout(self, self.last_year)).log_likelihood


def fit_level(records: Sequence[Record], series: int, start: LevelFit | None = None) -> LevelFit:
    """Fit records of `series` series. A fit to nearly the same counts, as `start`, saves time.

    A small count is a noisy one, but to judge its noise by the count itself would discount low
    counts alone. So each count's variance is set by what the others predict of it.
    """
    # Once it has freed so large a block, the C library stops handing each step's arrays back to
    # the system, which takes a quarter of the time of a fit.
    np.empty(_LARGE_BLOCK)
    medians = Parameters()
    medians = replace(medians, tau=medians.tau * series, kappa=medians.kappa * series)
    slips = [_lone_zeros_among_totals(record) for record in records]
    suspects = [
        _unlike_its_neighbours(record, record.sides == 0) | own
        for record, own in zip(records, slips, strict=True)
    ]
    fit = LevelFit(
        records,
        start.parameters if start else medians,
        [record.count for record in records],
        suspects,
        covariance=start.covariance if start else None,
    )
    layout = _Layout(fit, fit.last_year)
    passes = _BOUND_PASSES if layout.bounds.size else 0
    for _ in range(1 if start else 2):
        for _ in range(max(2, passes)):
            fit = _Posterior(fit, layout).reweighted(suspects, slips)
        fit = _at_mode(fit, layout, medians)
    for _ in range(passes):
        fit = replace(fit, stand_ins=_Posterior(fit, layout).reweighted(suspects, slips).stand_ins)
    return fit


@dataclass(frozen=True)
class LogSum:
    """A sum of the populations' medians in each year, and the sd of the log of the true sum."""

    fish: Floats
    sd: Floats

    def quantile(self, share: float) -> Floats:
        return np.asarray(self.fish * np.exp(ndtri(share) * self.sd))


class Levels:
    """What a fit says of log spawners, on each population's reference scale, up to `last_year`.

    Years to the last count are smoothed, and later ones are forecast.
    """

    def __init__(self, fit: LevelFit, last_year: int) -> None:
        self.fit, self.last_year = fit, max(last_year, fit.last_year)
        self._posterior = _Posterior(fit, _Layout(fit, self.last_year))
        self._years = self.last_year - fit.first_year + 1
        self._unit = np.eye(len(self._posterior.shared))

    def means(self, first: int, last: int) -> Floats:
        """Population x year."""
        posterior = self._posterior
        return _MEAN + np.array(
            [
                self._picking(record, first, last) @ posterior.mean_of(row)
                for row, record in enumerate(self.fit.records)
            ]
        )

    def sds(self, first: int, last: int) -> Floats:
        """Population x year."""
        return np.array(
            [
                self._posterior.sds_of(row, self._picking(record, first, last))
                for row, record in enumerate(self.fit.records)
            ]
        )

    def log_ratio(self, row: int, series: int) -> tuple[float, float]:
        """The mean and sd of ln(a series' counts / the reference's) in one population."""
        reference = self.fit.records[row].reference
        pick = self._unit[[self._years + series]] - self._unit[[self._years + reference]]
        mean, sd = pick @ self._posterior.mean_of(row), self._posterior.sds_of(row, pick)
        return float(mean[0]), float(sd[0])

    def draws(
        self, first: int, last: int, draws: int, rng: np.random.Generator
    ) -> Iterator[NDArray[np.float32]]:
        """For each population in turn, draw x year. One draw is one history of them all."""
        posterior, means = self._posterior, self.means(first, last)
        shared = _normal(posterior.covariance, draws, rng)
        for row, record in enumerate(self.fit.records):
            weights, own = posterior.given_shared(row, self._picking(record, first, last))
            spread = shared @ weights.T.astype(np.float32) + _normal(own, draws, rng)
            yield spread + means[row].astype(np.float32)

    def draws_of_counts(
        self, years: int, draws: int, rng: np.random.Generator
    ) -> Iterator[NDArray[np.float32]]:
        """As `draws`, for the last `years` years: the log counts that the reference would make."""
        levels = self.draws(self.last_year - years + 1, self.last_year, draws, rng)
        parameters = self.fit.parameters
        for record, level in zip(self.fit.records, levels, strict=True):
            tau, kappa = parameters.tau[record.reference], parameters.kappa[record.reference]
            # No run is so large that its size matters to the error, and exp would overflow.
            error = np.sqrt(tau**2 + kappa / (np.exp(np.minimum(level, 30)) + _FEW_FISH))
            yield np.maximum(level + error * rng.standard_normal(level.shape, np.float32), 0)

    def sum_of_counts(self, rows: Sequence[int], years: Integers, is_summed: Flags) -> LogSum:
        """Of the counts that these populations' references would make, in each of these years.

        `is_summed` is population x year. The log of the sum is taken as linear in their logs.
        """
        posterior, parameters = self._posterior, self.fit.parameters
        first, records = int(years.min()), [self.fit.records[row] for row in rows]
        picks = [self._picking(record, first, years.max())[years - first] for record in records]
        logs = [pick @ posterior.mean_of(row) for row, pick in zip(rows, picks, strict=True)]
        fish = np.exp((_MEAN + np.array(logs)).clip(0)) * is_summed
        shares = fish / fish.sum(axis=0).clip(1)
        on_shared, variance = np.zeros_like(picks[0]), np.zeros(years.size)
        for row, record, pick, share, own_fish in zip(
            rows, records, picks, shares, fish, strict=True
        ):
            weights, own = posterior.given_shared(row, pick)
            on_shared += share[:, None] * weights
            error = parameters.error_variance(record.reference, own_fish)
            variance += share**2 * (own.diagonal() + error)
        variance += np.vecdot(on_shared @ posterior.covariance, on_shared)
        return LogSum(fish.sum(axis=0), np.sqrt(variance))

    def _picking(self, record: Record, first: int, last: int) -> Floats:
        if not self.fit.first_year <= first <= last <= self.last_year:
            raise ValueError(f"{first}-{last} is outside {self.fit.first_year}-{self.last_year}.")
        years = np.arange(first, last + 1) - self.fit.first_year
        return np.asarray(self._unit[years] + self._unit[self._years + record.reference])


class _Layout:
    """The records end to end, against the unknowns: a value for each year, then each scale.

    A fit inverts tens of thousands of small matrices. They lie end to end too, in one flat array,
    so that all but the inverting is done for every population at once.
    """

    def __init__(self, fit: LevelFit, last_year: int) -> None:
        records, years = fit.records, last_year - fit.first_year + 1
        year = np.concatenate([record.year for record in records]) - fit.first_year
        scale = np.concatenate([record.scale for record in records])
        self.years, self.series = years, np.concatenate([record.series for record in records])
        self.y = log_with_zeros(np.concatenate([record.count for record in records])) - _MEAN
        sides = np.concatenate([record.sides for record in records])
        self.bounds = np.flatnonzero(sides)
        self.sides = sides[self.bounds]
        unit = np.eye(years + len(fit.parameters.tau))
        # With y as its last column, one product weights both.
        self.design_and_y = np.column_stack([unit[year] + unit[years + scale], self.y])
        self.design = self.design_and_y[:, :-1]
        # The design's transpose. Each count adds to two of its rows, so it is kept sparse.
        places = np.column_stack([year, years + scale]).ravel()
        self.summing = csc_array(
            (np.ones(places.size), places, np.arange(0, places.size + 1, 2)), (len(unit), year.size)
        )
        sizes = [record.count.size for record in records]
        self.rows, self._pairs = _end_to_end(sizes), _end_to_end([size**2 for size in sizes])
        # For each pair of a record's counts: its place in a year-by-year matrix, or in a second
        # such matrix if the two share a scale other than series 0's.
        self.cells = np.empty(self._pairs[-1].stop, np.intp)
        for rows, cells in zip(self.rows, self.matrices(self.cells), strict=True):
            np.add(year[rows, None] * years, year[rows], out=cells)
            if scale[rows].any():
                cells += years**2 * ((scale[rows, None] == scale[rows]) & (scale[rows] > 0))
        self.diagonal = np.concatenate(
            [
                np.arange(pairs.start, pairs.stop, size + 1)
                for pairs, size in zip(self._pairs, sizes, strict=True)
            ]
        )

    def matrices(self, flat: NDArray[Any]) -> list[NDArray[Any]]:
        """Each record's square part of `flat`, as a view."""
        return [
            flat[pairs].reshape(rows.stop - rows.start, rows.stop - rows.start)
            for rows, pairs in zip(self.rows, self._pairs, strict=True)
        ]


def _end_to_end(sizes: Sequence[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


@lru_cache(maxsize=4)
def _shapes(years: int) -> tuple[Integers, Floats, Floats]:
    """The lag between two years, and their covariance under a walk and under a drift of sd 1."""
    time = np.arange(years)
    lag = np.abs(time[:, None] - time)
    steps = _DRIFT_PERSISTENCE**lag * np.outer(time > 0, time > 0)
    return lag, np.minimum(time[:, None], time).astype(float), steps.cumsum(0).cumsum(1)


def _terms(p: Parameters, years: int) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The covariance among years of each shared process, and of each of a population's own."""
    (lag, walk, drift), powers = _shapes(years), np.arange(years)
    shared: dict[str, Floats] = {
        "shared_sd": np.asarray(p.shared_sd**2 * p.shared_rho**powers)[lag],
        "walk": p.walk**2 * walk,
        "white": p.white**2 * np.eye(years),
        "drift": p.drift**2 * drift,
    }
    own = {
        "own_sd": (p.own_sd**2 * p.own_rho**powers)[lag],
        "own_walk": p.own_walk**2 * walk,
        "size": np.full(walk.shape, p.size**2),
    }
    return shared, own


class _Posterior:
    """The shared unknowns given the counts, and each population's own given those."""

    def __init__(self, fit: LevelFit, layout: _Layout) -> None:
        self.fit, self.layout, p = fit, layout, fit.parameters
        series, self.years = len(p.tau), layout.years
        self.shared_terms, self.own_terms = _terms(p, self.years)
        own_by_year = np.sum(list(self.own_terms.values()), axis=0)
        shared_by_year = np.sum(list(self.shared_terms.values()), axis=0) + _MEAN_SD**2
        self.shared = _with_scales(shared_by_year, _SHARED_SCALE_SD, series)
        self.own = _with_scales(own_by_year, p.scale_sd, series)

        self.expected = np.concatenate(fit.expected)
        self.errors = p.error_variance(layout.series, self.expected)
        self.errors += _DISCOUNTED_VARIANCE * np.concatenate(fit.discounted)
        idle = layout.y[layout.bounds], np.full(layout.bounds.size, _DISCOUNTED_VARIANCE)
        self.y, self.stand_ins = layout.y.copy(), fit.stand_ins or idle
        self.y[layout.bounds] = self.stand_ins[0]
        self.errors[layout.bounds] += self.stand_ins[1]
        layout.design_and_y[:, -1] = self.y
        alone = np.append(own_by_year, own_by_year + p.scale_sd**2).take(layout.cells)
        alone[layout.diagonal] += self.errors
        self.flat_inverses, weighted = np.empty_like(alone), np.empty_like(layout.design_and_y)
        self.inverses = layout.matrices(self.flat_inverses)
        for rows, own, inverse in zip(
            layout.rows, layout.matrices(alone), self.inverses, strict=True
        ):
            _whiten(own)
            np.dot(own, own.T, out=inverse)
            np.dot(inverse, layout.design_and_y[rows], out=weighted[rows])
        self.weights, products = weighted[:, :-1], layout.summing @ weighted
        self.information, score = products[:, :-1], products[:, -1]
        deviance = self.y @ weighted[:, -1] - 2 * np.log(alone[layout.diagonal]).sum()
        deviance += layout.y.size * math.log(2 * math.pi)

        joined = np.eye(len(score)) + self.shared @ self.information
        factors, _, covariance, failed = lapack.dgesv(joined, self.shared)
        if failed:
            raise np.linalg.LinAlgError("The shared unknowns have no covariance.")
        self.covariance: Floats = covariance
        self.mean = self.covariance @ score
        self.unexplained = score - self.information @ self.mean
        # With V the covariance of all the counts y, this is inv(V) y.
        self.residuals: Floats = weighted[:, -1] - self.weights @ self.mean
        deviance += np.log(np.abs(factors.diagonal())).sum() - score @ self.mean
        self.log_likelihood = float(-deviance / 2)

    def mean_of(self, row: int) -> Floats:
        """Of the shared unknowns plus this population's own."""
        rows = self.layout.rows[row]
        return np.asarray(self.mean + self.own @ (self.residuals[rows] @ self.layout.design[rows]))

    def given_shared(self, row: int, pick: Floats) -> tuple[Floats, Floats]:
        """The weights of the sums in `pick` on the shared unknowns, and their own covariance."""
        picked, rows = pick @ self.own, self.layout.rows[row]
        between = self.layout.design[rows] @ picked.T
        own = picked @ pick.T - between.T @ self.inverses[row] @ between
        return pick - between.T @ self.weights[rows], own

    def sds_of(self, row: int, pick: Floats) -> Floats:
        weights, own = self.given_shared(row, pick)
        variances = own.diagonal() + ((weights @ self.covariance) * weights).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(variances, 0)))

    def reweighted(self, suspects: Sequence[Flags], slips: Sequence[Flags]) -> LevelFit:
        """The fit with each count's expectation and each suspect's fate set by the others."""
        layout, weights = self.layout, self.weights
        precision = self.flat_inverses[layout.diagonal]
        precision -= np.vecdot(weights @ self.covariance, weights)
        miss = self.residuals / precision
        predicted = self.y - miss
        fish = np.exp(_MEAN + predicted)
        floors = layout.bounds[layout.sides > 0]
        fish[floors] = np.maximum(fish[floors], np.exp(_MEAN + layout.y[floors]))
        variance = (
            1 / precision - self.errors + self.fit.parameters.error_variance(layout.series, fish)
        )
        far = np.maximum(math.log(_DISCOUNT_FACTOR) ** 2, _DISCOUNT_SDS**2 * variance)
        counts = np.concatenate([record.count for record in self.fit.records])
        is_large = np.maximum(fish, counts) >= _LARGE_COUNT
        discounted = np.concatenate(suspects) & is_large & (miss**2 > far)
        discounted |= np.concatenate(slips)
        return replace(
            self.fit,
            expected=[fish[rows] for rows in layout.rows],
            discounted=[discounted[rows] for rows in layout.rows],
            stand_ins=self._stand_ins(predicted[layout.bounds], variance[layout.bounds]),
        )

    def _stand_ins(self, predicted: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """From the mean and variance that the other counts give the count that each bounds."""
        layout, (old_logs, old_added) = self.layout, self.stand_ins
        sd = np.sqrt(variance)
        room = (layout.sides * (predicted - layout.y[layout.bounds]) / sd).clip(max=6)
        hazard = np.exp(-(room**2) / 2 - log_ndtr(room)) / math.sqrt(2 * math.pi)
        logs = predicted + layout.sides * sd / (room + hazard)
        added = np.minimum(variance * (1 / (hazard * (room + hazard)) - 1), _DISCOUNTED_VARIANCE)
        error = self.errors[layout.bounds] - old_added
        new, old = _BOUND_STEP / (error + added), (1 - _BOUND_STEP) / (error + old_added)
        return (new * logs + old * old_logs) / (new + old), 1 / (new + old) - error

    def slopes(self) -> Floats:
        """Of the log likelihood, along the log or logit of each parameter."""
        p, years = self.fit.parameters, self.years
        shared = np.outer(self.unexplained, self.unexplained) - self.information
        shared += self.information @ self.covariance @ self.information
        layout, by_pair = self.layout, np.empty_like(self.flat_inverses)
        left = np.column_stack([self.weights @ self.covariance, self.residuals])
        right = np.column_stack([self.weights, self.residuals])
        for rows, own in zip(layout.rows, layout.matrices(by_pair), strict=True):
            np.dot(left[rows], right[rows].T, out=own)
        by_pair -= self.flat_inverses
        apart, on_one_scale = np.bincount(layout.cells, by_pair, 2 * years**2).reshape(2, years, -1)
        by_count = by_pair[layout.diagonal]
        tau = np.bincount(layout.series, by_count, len(p.tau))
        kappa = np.bincount(layout.series, by_count / (self.expected + _FEW_FISH), len(p.tau))
        by_name = {"scale_sd": p.scale_sd**2 * float(on_one_scale.sum())}
        for part, slope, terms in (
            ("shared", shared[:years, :years], self.shared_terms),
            ("own", apart + on_one_scale, self.own_terms),
        ):
            by_name |= {name: float((slope * term).sum()) for name, term in terms.items()}
            by_lag = (slope * terms[f"{part}_sd"] * _shapes(years)[0]).sum()
            by_name[f"{part}_rho"] = by_lag * (1 - getattr(p, f"{part}_rho")) / 2
        scalars = [by_name[name] for name in list(vars(p))[:_SCALARS]]
        return np.concatenate([scalars, tau * np.square(p.tau), kappa * p.kappa / 2])


def _at_mode(fit: LevelFit, layout: _Layout, medians: Parameters) -> LevelFit:
    """Each parameter's log, or logit for a correlation, has a normal prior."""
    # It is slow to import, and a process that is handed its fit never needs it.
    from scipy.optimize import minimize

    centre = _as_point(medians)
    spreads = np.full(centre.size, 0.7)
    spreads[_RHOS] = spreads[_SCALARS + len(medians.tau) :] = 1.0

    def bounded(point: Floats) -> Floats:
        return np.clip(point, centre - 8 * spreads, centre + 8 * spreads)

    def objective(point: Floats) -> tuple[float, Floats]:
        inside = bounded(point)
        posterior = _Posterior(replace(fit, parameters=_from_point(inside)), layout)
        z, slopes = (point - centre) / spreads, posterior.slopes() * (point == inside)
        return float(z @ z / 2 - posterior.log_likelihood), z / spreads - slopes

    counts = sum(record.count.size for record in fit.records)
    first = np.diag(1 / (spreads**-2 + counts / 20)) if fit.covariance is None else fit.covariance
    # The search runs in standard errors, so that one tolerance suits any number of counts.
    root, origin = np.linalg.cholesky(first), _as_point(fit.parameters)

    def standardised(step: Floats) -> tuple[float, Floats]:
        value, slopes = objective(origin + root @ step)
        return value, slopes @ root

    tolerance = {"gtol": 0.05, "maxiter": 200}
    best = minimize(standardised, 0 * origin, jac=True, method="BFGS", options=tolerance)
    covariance = root @ best.hess_inv @ root.T
    return replace(
        fit,
        parameters=_from_point(bounded(origin + root @ best.x)),
        converged=bool(np.abs(best.jac).max() < 0.5),
        covariance=(covariance + covariance.T) / 2,
    )


def _as_point(parameters: Parameters) -> Floats:
    values = np.hstack(list(vars(parameters).values()))
    point: Floats = np.log(values)
    point[_RHOS] = logit(values[_RHOS])
    return point


def _from_point(point: Floats) -> Parameters:
    values = np.exp(point)
    values[_RHOS] = expit(point[_RHOS])
    tau, kappa = values[_SCALARS:].reshape(2, -1).tolist()
    scalars = Parameters(*values[:_SCALARS].tolist())
    return replace(scalars, tau=tuple(tau), kappa=tuple(kappa))


def _lone_zeros_among_totals(record: Record) -> Flags:
    """Zeros between years that have only a large total. Bounds give no prediction to judge by."""
    is_total = record.sides < 0
    beside = np.isin(record.year - 1, record.year[is_total])
    beside |= np.isin(record.year + 1, record.year[is_total])
    is_zero = (record.count == 0) & (record.sides == 0)
    return np.asarray(is_zero & beside & _unlike_its_neighbours(record, is_zero | is_total))


def _unlike_its_neighbours(record: Record, among: Flags) -> Flags:
    """Lone counts that are a tenth, or ten times, most of the nearest counts on their scale.

    A fall that lasts is no slip. So a low count must be followed by a recovery or, as the last
    one, be a zero straight after a large count.
    """
    suspect = np.zeros(record.count.size, bool)
    for scale in np.unique(record.scale):
        own = np.flatnonzero((record.scale == scale) & among)
        own = own[np.argsort(record.year[own])]
        if own.size <= _NEIGHBOURS:
            continue
        fish, places = np.maximum(record.count[own], 1), np.arange(own.size)
        starts = np.clip(places - _NEIGHBOURS // 2, 0, own.size - _NEIGHBOURS - 1)
        near = starts[:, None] + np.arange(_NEIGHBOURS)
        near = np.sort(fish[near + (near >= places[:, None])], axis=1)
        low = (near[:, 1] >= _SUSPECT_FACTOR * fish) & (near[:, 1] >= _LARGE_COUNT)
        highest_later = np.maximum.accumulate(fish[::-1])[::-1]
        recovers = highest_later >= _SUSPECT_FACTOR * fish
        recovers[-1] = record.count[own[-1]] == 0 and fish[-2] >= _LARGE_COUNT
        high = (fish >= _SUSPECT_FACTOR * near[:, -1]) & (fish >= _LARGE_COUNT)
        suspect[own] = (low & recovers) | high
    return suspect


def _with_scales(by_year: Floats, scale_sd: float, series: int) -> Floats:
    years = len(by_year)
    whole = np.diag(np.where(np.arange(years + series) > years, scale_sd**2, 0.0))
    whole[:years, :years] = by_year
    return whole


def _whiten(covariance: Floats) -> None:
    """Replace it, in place, with the triangular W for which W W' is its inverse."""
    # LAPACK works in place only on columns, which the transpose of these rows is.
    root, failed = lapack.dpotrf(covariance.T, lower=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("A population's covariance is not positive definite.")
    lapack.dtrtri(root, lower=1, overwrite_c=1)


def _normal(covariance: Floats, draws: int, rng: np.random.Generator) -> NDArray[np.float32]:
    jitter = 1e-7 * np.eye(len(covariance))
    root = np.linalg.cholesky((covariance + covariance.T) / 2 + jitter).astype(np.float32)
    return np.asarray(rng.standard_normal((draws, len(root)), np.float32) @ root.T)
