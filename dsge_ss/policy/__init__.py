"""Optimal monetary policy: commitment, discretion, simple rules, and what each of them costs.

Give a model without its policy rule a loss, and it becomes a new `Specification`. The weights of
the loss are ordinary parameters, so it solves, fits and samples like any other.

>>> import dsge_ss as ds
>>> economy = ds.Specification(
...     ["pi = beta*pi(+1) + kappa*x + u", "x = x(+1) - (r - pi(+1))"],
...     variables=["pi", "x", "r"], shocks={"u": 1.0}, params={"beta": 0.99, "kappa": 0.5})
>>> spec = ds.policy.discretion(economy, "pi^2 + mu*x^2", ["r"], "beta", params={"mu": 0.25})
>>> float(spec.solve().irf(1)["u", "pi"].round(3).iloc[0])
0.5

Choose `commitment` for a planner who keeps promises, `discretion` for one who optimises afresh
each period, and `with_rule` or `optimal_rule` for one who follows a formula. `expected_loss`,
`compare` and `frontier` rank them. `from_matrices` starts from Dennis's matrices.
"""

from dsge_ss.policy.comparison import compare, frontier
from dsge_ss.policy.losses import expected_loss
from dsge_ss.policy.matrices import from_matrices
from dsge_ss.policy.regimes import commitment, discretion, with_rule
from dsge_ss.policy.simple_rules import OptimalRule, optimal_rule

__all__ = [
    "OptimalRule",
    "commitment",
    "compare",
    "discretion",
    "expected_loss",
    "from_matrices",
    "frontier",
    "optimal_rule",
    "with_rule",
]
