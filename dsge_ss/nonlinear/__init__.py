"""Nonlinear filters and drifting parameters."""

from dsge_ss.nonlinear.drift import with_drift

__all__ = ["with_drift"]
