import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dsge_ss as ds
from dsge_ss.errors import ArgumentError
from tests.var import cases


def line(ax, label):
    (found,) = [each for each in ax.lines if each.get_label().startswith(label)]
    return found


def test_moments_are_drawn_where_the_tables_put_them():
    found = ds.var.benchmark(cases.new_keynesian(), replications=100, rng=0, cross_lags=1)
    ratios = found.variances["model"] / found.variances["VAR"]
    assert_allclose(line(found.plot().axes[0], "model").get_xdata(), ratios)
    ax = found.variances.plot("int").axes[0]
    assert line(ax, "data").get_xdata()[0] == found.variances.loc["int", "data"]
    ax = found.spectra.plot("infl").axes[0]
    assert_allclose(line(ax, "VAR").get_ydata(), found.spectra.loc["infl", "VAR"])
    # Seen from the second series of a pair, a lag is a lead.
    curve = line(found.cross_correlations.plot("infl").axes[0], "model")
    expected = found.cross_correlations["model"]["ygr", "infl"]
    assert_allclose(curve.get_ydata(), expected[-curve.get_xdata()])


def test_forecasts_are_drawn_at_their_dates():
    found = ds.var.forecast_contest(cases.new_keynesian(), start="1998Q1")
    curve = line(found.plot(4, "int").axes[0], "VAR")
    assert curve.get_xdata()[0] == 1998.75
    assert_allclose(curve.get_ydata(), found.forecasts.loc[4]["VAR", "int"])
    figure = found.plot_paths("int")
    path = line(figure.axes[0], "model").get_xydata()
    assert_allclose(path[:6, 0], [1997.75, 1998, 1998.25, 1998.5, 1998.75, np.nan])
    assert path[4, 1] == found.forecasts.loc[4]["model", "int"].iloc[0]
    assert "full-sample" in figure.get_suptitle()
    with pytest.raises(ArgumentError, match="Unknown horizon"):
        found.plot(5)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_every_figure_renders_with_fourteen_series():
    res = cases.slanicay()
    moments = ds.var.benchmark(res, replications=200, rng=0)
    contest = ds.var.forecast_contest(res, start=-8)
    block = ds.var.svar(cases.simulated(cases.var_spec()).rename(columns={"x": "$x_"}))
    drawn = [moments, contest, block, block.coefficients, block.residuals]
    drawn += [ds.var.dsge_var(res, 1, reestimate=False), moments.outside, contest.var_wins]
    drawn += [moments.variances, moments.autocorrelations, moments.cross_correlations]
    drawn += [moments.spectra, contest.mse, contest.relative_performance, contest.log_scores]
    drawn += [contest.joint_log_scores, contest.diebold_mariano]
    for each in drawn:
        figure = each.plot()
        figure.savefig(io.BytesIO(), dpi=30)
        assert figure.legends or each is block.residuals
        assert all(ax.has_data() for ax in figure.axes)
