"""Prior distributions, given by mean and standard deviation as in Dynare.

>>> from dsge_ss import priors
>>> prior = priors.Beta(0.7, 0.1)
>>> round(float(prior.logpdf(0.7)), 4)
1.3436

Use `Beta` for shares and persistences, `InverseGamma` for the sizes of shocks, `Gamma` or
`Weibull` for other positive parameters, and `Normal` or `Uniform` for the rest.

``support`` holds Dynare's third and fourth parameters, which move or stretch the density.
``bounds`` cut it off. As in Dynare, the density is not rescaled for the mass that they cut.
"""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from dsge_ss._arguments import generator
from dsge_ss.errors import ModelError

__all__ = [
    "Beta",
    "Gamma",
    "InverseGamma",
    "InverseGamma2",
    "Normal",
    "Prior",
    "Uniform",
    "Weibull",
]

_INF = math.inf


@dataclass(frozen=True)
class _Terms:
    """A log density: ``constant + a log(z) + b log(high - x) + c z**power``, ``z = x - shift``.

    All seven families have this form, so one kernel evaluates them.
    """

    constant: float
    shift: float = 0.0
    a: float = 0.0
    b: float = 0.0
    high: float = 0.0
    c: float = 0.0
    power: float = 1.0


@dataclass(frozen=True)
class Prior:
    """Base class of the priors.

    Parameters
    ----------
    mean, std : float
        Mean and standard deviation, before any `bounds`.
    support : (float, float), optional
        The ends of the distribution; the family's usual ones by default.
    bounds : (float, float), optional
        The density is zero outside them.
    """

    mean: float
    std: float
    _: KW_ONLY
    support: tuple[float, float] = (0.0, _INF)
    bounds: tuple[float, float] = (-_INF, _INF)

    _may_have_infinite_std: ClassVar[bool] = False
    _may_have_upper_end: ClassVar[bool] = False

    def __post_init__(self) -> None:
        try:
            for name in ("mean", "std"):
                object.__setattr__(self, name, float(getattr(self, name)))
            for name in ("support", "bounds"):
                low, high = getattr(self, name)
                ends = (-_INF if low is None else float(low), _INF if high is None else float(high))
                object.__setattr__(self, name, ends)
        except (TypeError, ValueError):
            raise self._refuse("needs numbers, and pairs of them for support and bounds") from None
        low, high = self.support
        if not low < self.mean < high:
            raise self._refuse(f"needs a mean between {low:g} and {high:g}")
        if not self.std > 0 or (self.std == _INF and not self._may_have_infinite_std):
            raise self._refuse("needs a positive, finite standard deviation")
        if not self._may_have_upper_end and (high != _INF or low == -_INF):
            raise self._refuse("has a finite lower end and no upper end; use bounds to cut it")
        if not (self.bounds[0] < self.bounds[1] and self.lower < self.upper):
            raise self._refuse(f"has no mass within the bounds {self.bounds}")
        try:
            usable = math.isfinite(self._terms.constant)
        except ModelError:
            raise
        except (ArithmeticError, ValueError):
            usable = False
        if not usable:
            raise self._refuse("is too narrow or too wide to compute")

    def __repr__(self) -> str:
        extras = "".join(
            f", {name}={getattr(self, name)}"
            for name in ("support", "bounds")
            if getattr(self, name) != getattr(type(self), name)
        )
        return f"{type(self).__name__}({self.mean:g}, {self.std:g}{extras})"

    @property
    def lower(self) -> float:
        """The least value allowed by the support and the bounds."""
        return max(self.support[0], self.bounds[0])

    @property
    def upper(self) -> float:
        """The greatest value allowed by the support and the bounds."""
        return min(self.support[1], self.bounds[1])

    def logpdf(self, x: ArrayLike) -> np.ndarray:
        """Return the log density at `x`, not rescaled for the bounds."""
        x = np.asarray(x, dtype=float)
        outside = (x < self.lower) | (x > self.upper)
        return np.where(outside, -_INF, self._log_density(x))[()]

    def ppf(self, q: ArrayLike) -> np.ndarray:
        """Return quantiles of the distribution within its bounds."""
        below, above = self._cdf(self.lower), self._cdf(self.upper)
        quantiles = self._quantile(below + np.asarray(q, dtype=float) * (above - below))
        return np.clip(quantiles, self.lower, self.upper)

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Any = None) -> np.ndarray:
        """Draw `size` values within the bounds, from the seed or generator `rng`."""
        return self.ppf(generator(rng).random(size))

    def _refuse(self, reason: str) -> ModelError:
        return ModelError(f"The prior {type(self).__name__}({self.mean}, {self.std}) {reason}.")

    @property
    def _centre(self) -> float:
        """The mean, measured from the lower end."""
        return self.mean - self.support[0]

    @cached_property
    def _terms(self) -> _Terms:
        raise NotImplementedError

    @cached_property
    def _scipy(self) -> Any:
        raise NotImplementedError

    def _log_density(self, x: np.ndarray) -> np.ndarray:
        return self._scipy.logpdf(x)

    def _cdf(self, x: float) -> float:
        return float(self._scipy.cdf(x))

    def _quantile(self, q: np.ndarray) -> np.ndarray:
        return self._scipy.ppf(q)


@dataclass(frozen=True, repr=False)
class Beta(Prior):
    """Beta prior, on (0, 1) or on another finite `support`. See `Prior` for the arguments."""

    _: KW_ONLY
    support: tuple[float, float] = (0.0, 1.0)
    _may_have_upper_end = True

    @cached_property
    def _shapes(self) -> tuple[float, float]:
        width = self.support[1] - self.support[0]
        if width == _INF:
            raise self._refuse("needs a finite support")
        share = self._centre / width
        total = share * (1 - share) * (width / self.std) ** 2 - 1
        if total <= 0:
            most = width * math.sqrt(share * (1 - share))
            raise self._refuse(f"needs a standard deviation below {most:.4g} at this mean")
        return share * total, (1 - share) * total

    @cached_property
    def _terms(self) -> _Terms:
        (a, b), (low, high) = self._shapes, self.support
        constant = -special.betaln(a, b) - (a + b - 1) * math.log(high - low)
        return _Terms(constant, low, a=a - 1, b=b - 1, high=high)

    @cached_property
    def _scipy(self) -> Any:
        low, high = self.support
        return stats.beta(*self._shapes, loc=low, scale=high - low)


@dataclass(frozen=True, repr=False)
class Gamma(Prior):
    """Gamma prior; `support` can move its lower end. See `Prior` for the arguments."""

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return (self._centre / self.std) ** 2, self.std**2 / self._centre

    @cached_property
    def _terms(self) -> _Terms:
        shape, scale = self._shape_and_scale
        constant = -math.lgamma(shape) - shape * math.log(scale)
        return _Terms(constant, self.support[0], a=shape - 1, c=-1 / scale)

    @cached_property
    def _scipy(self) -> Any:
        shape, scale = self._shape_and_scale
        return stats.gamma(shape, loc=self.support[0], scale=scale)


@dataclass(frozen=True, repr=False)
class Normal(Prior):
    """Normal prior; a `support` cuts it as bounds do. See `Prior` for the arguments."""

    _: KW_ONLY
    support: tuple[float, float] = (-_INF, _INF)
    _may_have_upper_end = True

    @cached_property
    def _terms(self) -> _Terms:
        constant = -math.log(self.std * math.sqrt(2 * math.pi))
        return _Terms(constant, self.mean, c=-0.5 / self.std**2, power=2.0)

    @cached_property
    def _scipy(self) -> Any:
        return stats.norm(self.mean, self.std)


@dataclass(frozen=True, repr=False)
class Uniform(Prior):
    """Uniform prior: ``Uniform(mean, std)`` or ``Uniform(support=(low, high))``.

    See `Prior` for the arguments. When both are given the support decides, as in Dynare.
    """

    mean: float = math.nan
    std: float = math.nan
    _: KW_ONLY
    support: tuple[float, float] = (-_INF, _INF)
    _may_have_upper_end = True

    def __post_init__(self) -> None:
        try:
            low, high = map(float, self.support)
            if math.isfinite(high - low):
                object.__setattr__(self, "mean", (low + high) / 2)
                object.__setattr__(self, "std", (high - low) / math.sqrt(12))
            elif (low, high) == (-_INF, _INF):
                half = math.sqrt(3) * self.std
                object.__setattr__(self, "support", (self.mean - half, self.mean + half))
            usable = 0 < self.support[1] - self.support[0] < _INF
        except (TypeError, ValueError):
            usable = False
        if not usable:
            raise self._refuse("needs a mean and a standard deviation, or support=(low, high)")
        super().__post_init__()

    @cached_property
    def _terms(self) -> _Terms:
        return _Terms(-math.log(self.support[1] - self.support[0]))

    @cached_property
    def _scipy(self) -> Any:
        return stats.uniform(self.support[0], self.support[1] - self.support[0])


@dataclass(frozen=True, repr=False)
class InverseGamma(Prior):
    """Inverse gamma prior of type 1, for a standard deviation: Dynare's ``inv_gamma_pdf``.

    The square of the parameter has an inverse gamma distribution. `std` may be infinite.
    See `Prior` for the arguments.
    """

    _may_have_infinite_std = True

    @cached_property
    def _scale_and_freedom(self) -> tuple[float, float]:
        if self.std == _INF:
            return 2 * self._centre**2 / math.pi, 2.0
        log_ratio = math.log1p((self.std / self._centre) ** 2)

        # Solved for log(freedom - 2): a wide prior has barely more than two degrees of freedom.
        def mismatch(log_excess: float) -> float:
            half = math.exp(log_excess) / 2
            return 2 * math.log(special.poch(half + 0.5, 0.5)) - math.log(half) - log_ratio

        excess = math.exp(optimize.brentq(mismatch, -200, 30, xtol=1e-14))
        return (self.std**2 + self._centre**2) * excess, 2 + excess

    @cached_property
    def _terms(self) -> _Terms:
        scale, freedom = self._scale_and_freedom
        constant = math.log(2) - math.lgamma(freedom / 2) + freedom / 2 * math.log(scale / 2)
        return _Terms(constant, self.support[0], a=-freedom - 1, c=-scale / 2, power=-2.0)

    @cached_property
    def _scipy(self) -> Any:
        """The distribution of the square."""
        scale, freedom = self._scale_and_freedom
        return stats.invgamma(freedom / 2, scale=scale / 2)

    def _log_density(self, x: np.ndarray) -> np.ndarray:
        z = x - self.support[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(z <= 0, -_INF, self._scipy.logpdf(z**2) + np.log(2 * z))

    def _cdf(self, x: float) -> float:
        return float(self._scipy.cdf((x - self.support[0]) ** 2))

    def _quantile(self, q: np.ndarray) -> np.ndarray:
        return self.support[0] + np.sqrt(self._scipy.ppf(q))


@dataclass(frozen=True, repr=False)
class InverseGamma2(Prior):
    """Inverse gamma prior of type 2, the textbook density: Dynare's ``inv_gamma2_pdf``.

    `std` may be infinite. See `Prior` for the arguments.
    """

    _may_have_infinite_std = True

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        shape = 2 + (self._centre / self.std) ** 2
        return shape, self._centre * (shape - 1)

    @cached_property
    def _terms(self) -> _Terms:
        shape, scale = self._shape_and_scale
        constant = shape * math.log(scale) - math.lgamma(shape)
        return _Terms(constant, self.support[0], a=-shape - 1, c=-scale, power=-1.0)

    @cached_property
    def _scipy(self) -> Any:
        shape, scale = self._shape_and_scale
        return stats.invgamma(shape, loc=self.support[0], scale=scale)


@dataclass(frozen=True, repr=False)
class Weibull(Prior):
    """Weibull prior; `support` can move its lower end. See `Prior` for the arguments."""

    @cached_property
    def _shape_and_scale(self) -> tuple[float, float]:
        log_ratio = math.log1p((self.std / self._centre) ** 2)

        def mismatch(inverse: float) -> float:
            return math.lgamma(1 + 2 * inverse) - 2 * math.lgamma(1 + inverse) - log_ratio

        inverse_shape = optimize.brentq(mismatch, 1e-6, 100, xtol=1e-15)
        return 1 / inverse_shape, self._centre / math.gamma(1 + inverse_shape)

    @cached_property
    def _terms(self) -> _Terms:
        shape, scale = self._shape_and_scale
        constant = math.log(shape) - shape * math.log(scale)
        return _Terms(constant, self.support[0], a=shape - 1, c=-(scale**-shape), power=shape)

    @cached_property
    def _scipy(self) -> Any:
        shape, scale = self._shape_and_scale
        return stats.weibull_min(shape, loc=self.support[0], scale=scale)
