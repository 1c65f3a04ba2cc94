"""Results on new data: `append`, `extend`, `apply` and `news`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEResults

from dsge_ss.errors import DataError, UnsupportedError
from dsge_ss.statespace import sample
from dsge_ss.statespace.starts import Known


class Updating:
    """The part of `DSGEResults` that takes in more data. `self` is a `DSGEResults`."""

    def _following(self: Any, endog: Any) -> pd.DataFrame:
        """`endog` in the model's columns, checked to start where the sample ends."""
        frame = sample.prepare(endog, self.model.spec.observables)
        index = self.model._get_prediction_index(self.nobs, self.nobs + len(frame) - 1)[3]
        if isinstance(endog, pd.Series | pd.DataFrame) and not frame.index.equals(index):
            raise DataError(
                f"The new data must follow the sample: they should run from {index[0]} to "
                f"{index[-1]}, not from {frame.index[0]} to {frame.index[-1]}."
            )
        return frame.set_axis(index)

    def _apply(self: Any, mod: Any, refit: bool = False, fit_kwargs: Any = None) -> Any:
        fit_kwargs = dict(fit_kwargs or {})
        if refit and self.mle_settings:
            fit_kwargs.setdefault("prior", self.mle_settings["prior"])
        return MLEResults._apply(self, mod, refit, fit_kwargs)

    def apply(
        self: Any,
        endog: Any,
        exog: Any = None,
        refit: bool = False,
        fit_kwargs: Any = None,
        copy_initialization: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Apply the parameters to other data, as in statsmodels; columns match by name."""
        if copy_initialization:
            kwargs = self._same_beginning(self._first_state) | kwargs
        return self._apply(self.model.clone(endog, exog, **kwargs), refit, fit_kwargs)

    def append(
        self: Any,
        endog: Any,
        exog: Any = None,
        refit: bool = False,
        fit_kwargs: Any = None,
        copy_initialization: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Return results for the sample and the new data together, as in statsmodels."""
        earlier = self.model.data.orig_endog
        index = self.model._get_prediction_index(
            0, self.nobs + len(new := self._following(endog)) - 1
        )[3]
        both = pd.DataFrame(np.vstack([earlier, new]), index, earlier.columns)
        settings = self._same_beginning(self._first_state if copy_initialization else self._start)
        return self.apply(both, exog, refit, fit_kwargs, **settings | kwargs)

    def _same_beginning(self: Any, start: str | Known) -> dict[str, Any]:
        """The constructor arguments for a sample that begins as this one does."""
        return {
            "initialization": start,
            "loglikelihood_burn": self._burn,
            "trend_offset": self.model.trend_offset,
        }

    def extend(
        self: Any, endog: Any, exog: Any = None, fit_kwargs: Any = None, **kwargs: Any
    ) -> Any:
        """Return results for the new data alone, given the sample, as in statsmodels."""
        new = self._following(endog)
        if self._unit_roots > self._first_state.diffuse.shape[1]:
            # The filter left out the directions that the sample did not reveal.
            whole = self.append(
                new, fit_kwargs={"low_memory": True} if self.smoother_results is None else None
            )
            if whole._first_state.diffuse.shape[1] > self._first_state.diffuse.shape[1]:
                raise UnsupportedError(
                    "The new data reveal trends about which the sample says nothing, so the "
                    "filter cannot simply go on. Use append."
                )
        mean, covariance = self.predicted_state[:, -1], self.predicted_state_cov[:, :, -1]
        settings = {
            "initialization": Known(mean.copy(), covariance.copy(), np.empty((len(mean), 0))),
            "loglikelihood_burn": 0,
            "trend_offset": self.model.trend_offset + self.nobs,
        }
        model = self.model.clone(new, exog, **settings | kwargs)
        # The carried-over state belongs to this sample, not to other data that `apply` may bring.
        original = self.model._get_init_kwds()
        model._for_other_data = {key: original[key] for key in settings}
        return self._apply(model, False, fit_kwargs)

    def _rerun(self: Any) -> None:
        """Bring the shared model, and statsmodels' compiled filter in it, back to these results."""
        model = self._own_model()
        model.update(self.params, includes_fixed=True)
        model.ssm.smooth()
        self.filter_results.model = model.ssm

    def get_smoothed_decomposition(self: Any, *args: Any, **kwargs: Any) -> Any:
        """Split smoothed states into each observation's contribution, as in statsmodels."""
        self._rerun()
        return MLEResults.get_smoothed_decomposition(self, *args, **kwargs)

    def _news_previous_results(self: Any, previous: Any, *args: Any, **kwargs: Any) -> Any:
        self._rerun()
        previous._rerun()
        with _own_start_for_revisions(self.smoother_results, previous.filter_results.model):
            return MLEResults._news_previous_results(self, previous, *args, **kwargs)


@contextmanager
def _own_start_for_revisions(updated: Any, previous_ssm: Any) -> Iterator[None]:
    """Keep `news` from rebuilding a diffuse start, which it can do only along coordinates.

    It reruns a clone of the previous model on revised data; that clone keeps its own start.
    """
    diffuse, start = updated.initial_diffuse_state_cov, previous_ssm.initialization
    updated.initial_diffuse_state_cov, start.is_pinned = np.zeros_like(diffuse), True
    try:
        yield
    finally:
        updated.initial_diffuse_state_cov, start.is_pinned = diffuse, False
