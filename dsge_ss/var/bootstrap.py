"""The bootstrap distribution of a VAR's second moments, one batch of replications at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dsge_ss.kernels import var_bootstrap
from dsge_ss.kernels.var_bootstrap import CYCLE
from dsge_ss.var.regression import complete_rows, least_squares, regressors

METHODS = ("rademacher", "mammen", "normal", "resample")
FREQUENCIES = np.linspace(0.0, np.pi, CYCLE // 2 + 1)
_COSINES = np.cos(np.outer(np.arange(CYCLE), FREQUENCIES)) / np.pi
_GOLDEN = (1 + np.sqrt(5)) / 2


class Layout:
    """Lays the moments of n series end to end.

    The variances come first; then autocorrelations by series and lag; cross-correlations by pair
    and lag; and spectra by series and frequency.
    """

    def __init__(self, n: int, autocorr_lags: int, cross_lags: int) -> None:
        self.depth = max(autocorr_lags, cross_lags)
        own = [(i, i, lag) for i in range(n) for lag in range(1, autocorr_lags + 1)]
        shifts = range(-cross_lags, cross_lags + 1)
        pairs = [(i, j, lag) for i in range(n) for j in range(i + 1, n) for lag in shifts]
        # The correlation of series `first` with series `second`, `lag` periods earlier.
        self.first, self.second, self.lag = np.array(own + pairs).T
        later = np.where(self.lag < 0, self.second, self.first)
        self._entries = (np.abs(self.lag) * n + later) * n + self.first + self.second - later
        ends = np.cumsum([0, n, len(own), len(pairs), n * len(FREQUENCIES)])
        self.parts = [slice(*pair) for pair in zip(ends[:-1], ends[1:], strict=True)]

    def join(self, autocovariances: np.ndarray, spectra: np.ndarray) -> np.ndarray:
        """Return moments by draws, from arrays with a leading axis of draws."""
        count, _, n, _ = autocovariances.shape
        flat = autocovariances.reshape(count, -1).T
        joined = np.empty((self.parts[-1].stop, count))
        joined[:n] = flat[: n * n : n + 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            sizes = np.sqrt(joined[:n])
            correlations = flat[self._entries] / (sizes[self.first] * sizes[self.second])
        joined[n : self.parts[-1].start] = correlations
        joined[self.parts[-1]] = spectra.reshape(count, -1).T
        return joined

    def units(self, scales: np.ndarray) -> np.ndarray:
        """What each moment is multiplied by when the series are multiplied by `scales`."""
        squares = scales**2
        return np.concatenate([squares, np.ones(len(self.lag)), squares.repeat(len(FREQUENCIES))])


def draw_weights(method: str, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Wild weights, of mean zero and variance one."""
    if method == "normal":
        return rng.standard_normal(shape)
    if method == "mammen":
        return np.where(rng.random(shape) < _GOLDEN / np.sqrt(5), 1 - _GOLDEN, _GOLDEN)
    return np.where(rng.random(shape) < 0.5, -1.0, 1.0)


class Bootstrap:
    """A VAR with a constant, fitted to `values`, which should be standardised."""

    def __init__(self, values: np.ndarray, lags: int, layout: Layout) -> None:
        self._values, self._layout = np.ascontiguousarray(values), layout
        self.rows = complete_rows(values, lags)
        fit = least_squares(regressors(values, self.rows, lags), values[self.rows])
        self.coefficients, self.residuals = map(np.ascontiguousarray, fit)

    def _buffers(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        n = self._values.shape[1]
        shapes = (count, self._layout.depth + 1, n, n), (count, n, len(FREQUENCIES))
        return np.ones(shapes[0]), np.ones(shapes[1])

    def estimate(self) -> np.ndarray:
        """The moments of the fitted VAR, which must be stable."""
        autocovariances, spectra = self._buffers(1)
        sigma = self.residuals.T @ self.residuals / len(self.rows)
        var_bootstrap.moments(self.coefficients, sigma, _COSINES, autocovariances[0], spectra[0])
        return self._layout.join(autocovariances, spectra)[:, 0]

    def batches(
        self, replications: int, batch: int, method: str, block: int, rng: np.random.Generator
    ) -> Iterator[np.ndarray]:
        """Yield the moments, by draws, of each batch's stable replications.

        `block` is the number of dates that share a weight in the covariance matrix of a wild
        replication; with 0, that matrix is the one of its own residuals.
        """
        periods, n = self.residuals.shape
        for done in range(0, replications, batch):
            shape = (min(batch, replications - done), periods)
            sigmas = np.empty((0, n, n))
            if method == "resample":
                picks, weights = rng.integers(periods, size=shape), np.ones(shape)
            else:
                picks = np.tile(np.arange(periods), (shape[0], 1))
                weights = draw_weights(method, shape, rng)
                if block:
                    sigmas = self._covariances(shape[0], block, rng)
            yield self.replicate(picks, weights, sigmas)

    def _covariances(self, count: int, block: int, rng: np.random.Generator) -> np.ndarray:
        """Average the residuals' outer products with random weights of mean and variance one.

        A wild weight enters a covariance squared. The square of a Rademacher weight never varies
        and that of the others varies too much, so none gives the sampling error of a covariance.
        """
        periods, n = self.residuals.shape
        products = (self.residuals[:, :, None] * self.residuals[:, None]).reshape(periods, -1)
        # Fitting a replication would take this share out of its innovations' variance.
        products *= 1 - len(self.coefficients) / periods
        starts = np.arange(0, periods, block)
        weights = rng.standard_exponential((count, len(starts)))
        weights /= (weights @ np.diff(starts, append=periods))[:, None]
        return (weights @ np.add.reduceat(products, starts)).reshape(count, n, n)

    def replicate(self, picks: np.ndarray, weights: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
        autocovariances, spectra = self._buffers(len(weights))
        is_stable = np.empty(len(weights), dtype=bool)
        fitted = self._values, self.rows, self.coefficients, self.residuals
        var_bootstrap.replicate(
            *fitted, picks, weights, sigmas, _COSINES, autocovariances, spectra, is_stable
        )
        joined = self._layout.join(autocovariances, spectra)
        return joined if is_stable.all() else joined.compress(is_stable, axis=1)


class Quantiles:
    """Quantiles of many quantities, in memory that does not grow with the number of draws.

    Draws are kept until there are `keep`. Later ones are only counted between the kept ones, so a
    quantile is exact until then, and afterwards lies between the right two kept draws.
    """

    def __init__(self, keep: int) -> None:
        self._keep, self.count = keep, 0
        self.kept = self._edges = self._ranks = np.empty((0, 0))

    def add(self, draws: np.ndarray) -> None:
        """Take quantities by draws."""
        if self.count < self._keep:
            first, draws = np.hsplit(draws, [self._keep - self.count])
            self.kept = np.hstack([self.kept, first]) if self.count else first
            self._edges, self.count = np.sort(self.kept, axis=1), self.kept.shape[1]
        if draws.size:
            if not self._ranks.size:
                self._ranks = np.tile(np.arange(float(self.count)), (len(draws), 1))
            for ranks, edges, row in zip(self._ranks, self._edges, draws, strict=True):
                ranks += np.sort(row).searchsorted(edges)
        self.count += draws.shape[1]

    def at(self, probability: float) -> np.ndarray:
        # The j-th of N draws has on average j / (N + 1) of the distribution below it.
        rank = min(max(probability * (self.count + 1) - 1, 0), self.count - 1)
        if self._ranks.size:
            pairs = zip(self._ranks, self._edges, strict=True)
            return np.array([np.interp(rank, ranks, edges) for ranks, edges in pairs])
        below, above = self._edges[:, int(rank)], self._edges[:, int(np.ceil(rank))]
        return below + (rank - int(rank)) * (above - below)
