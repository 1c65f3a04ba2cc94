import hashlib
import inspect
import subprocess
import sys
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dsge_ss as ds
from dsge_ss.errors import ArgumentError, StoreError
from dsge_ss.report import sections
from dsge_ss.report.folder import Folder
from dsge_ss.report.laplace import NormalDraws
from dsge_ss.report.page import Page
from dsge_ss.report.subject import Subject
from tests.report.cases import AWKWARD, MODEL, record, simulated, table, verdicts

pytestmark = pytest.mark.filterwarnings("ignore::dsge_ss.DSGEWarning")


class Parsed(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def part(tmp_path, monkeypatch):
    """Write one section, without the cost of rendering its figures."""
    monkeypatch.setattr(Folder, "add_figure", lambda self, *_: self.add_text("x", "") or "x")

    def write(section, source, **choices):
        page = Page("part", Folder(tmp_path, overwrite=True))
        section(page, Subject(source, 0, **choices))
        page.write()
        assert "unexpectedly" not in (text := Parsed(tmp_path).text)
        return text

    return write


def test_verdict_comes_first_and_nothing_is_omitted(folder):
    titles = ["Verdict", "Model", "Data", "Priors and posteriors", "Diagnostics", "Responses"]
    titles += ["Decompositions", "Against a VAR", "Forecasts", "Record"]
    page = (folder / "report.html").read_text(encoding="utf-8")
    places = [page.index(f"<h2>{title}</h2>") for title in titles]
    assert places == sorted(places) and record(folder)["omitted"] == []
    found = verdicts(folder)
    assert found["Converged?"]["status"] == found["Identified?"]["status"] == "good"
    assert "Out of sample, from 2005Q1" in found["Where does the VAR do better?"]["answer"]
    assert not plt.get_fignums()


def test_page_is_self_contained_and_names_stay_text(folder):
    page = Parsed(folder)
    assert page.text.count(AWKWARD) > 4 and "</div><script>" in page.text
    assert "secret" not in page.text
    for tag, attributes in page.tags:
        assert tag not in ("script", "link", "iframe") and "onclick" not in attributes
        assert attributes.get("src", "data:image/png").startswith("data:image/png")
        link = attributes.get("href", "#")
        assert link.startswith("#") or (folder / link).is_file()
    assert table(folder, "estimates").loc["rho", "description"] == f"'{AWKWARD}"


def test_tables_hold_the_results(folder, results):
    estimates = table(folder, "estimates")
    np.testing.assert_allclose(estimates["mode"], results.params[estimates.index], 1e-13)
    np.testing.assert_allclose(estimates["sd"], results.bse[estimates.index], 1e-13)
    np.testing.assert_allclose(table(folder, "smoothed_shocks"), results.smoothed_shocks, 1e-12)
    forecasts, ahead = table(folder, "forecasts", 2).loc["p"], results.get_forecast(12)
    assert forecasts.index[0] == "2010Q1"
    np.testing.assert_allclose(forecasts["mean"], ahead.predicted_mean["p"])
    np.testing.assert_allclose(forecasts["lower"], ahead.conf_int(alpha=0.1)["lower p"])
    history = table(folder, "shock_decomposition", 2).loc["p"].sum(axis=1)
    np.testing.assert_allclose(history, simulated()["p"], atol=1e-9)
    responses = table(folder, "responses", 3).sort_index().loc["e", "y"]
    rho, size = results.params[["rho", "stderr.e"]]
    np.testing.assert_allclose(responses["response"], size * rho ** np.arange(20))


def test_laplace_band_of_an_impact_is_the_normal_interval(folder, results):
    impact = table(folder, "responses", 3).loc["e", "y", 1]
    size, sd = results.params["stderr.e"], results.bse["stderr.e"]
    expected = stats.norm.interval(0.9, size, sd)
    np.testing.assert_allclose(impact[["lower", "upper"]], expected, atol=0.3 * sd)
    assert "90% bands (Laplace approximation)" in Parsed(folder).text


def test_normal_draws_keep_within_bounds(results):
    spec = results.model.spec.with_estimated({"rho": (0.5, 0.95), "slope": (0.0, 0.3)})
    fitted = ds.DSGE(simulated(), spec).fit({"rho": 0.7, "slope": 0.2})
    draws = NormalDraws(fitted, 200, np.random.default_rng(0))
    points = pd.DataFrame(draws.points, columns=fitted.model.param_names)
    assert draws.held == ["slope"] and points["slope"].nunique() == 1
    assert points["rho"].between(0.5, 0.95).all() and points["rho"].nunique() == 200


def test_record_and_saved_inputs_repeat_the_estimate(folder, results):
    found = record(folder)
    assert (found["format"], found["version"], found["seed"]) == ("dsge_ss report", 1, 3)
    assert found["versions"]["dsge_ss"] == ds.__version__ and found["converged"] is True
    written = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert written == {*found["files"], "record.json"}
    for entry in found["inputs"]:
        assert hashlib.sha256((folder / entry["path"]).read_bytes()).hexdigest() == entry["sha256"]
    again = ds.DSGE(
        ds.read_data(folder / "inputs/data.csv"), ds.read_mod(folder / "inputs/model.mod")
    )
    assert again.loglike(results.params) == pytest.approx(results.llf, rel=1e-12)


def test_a_drawn_seed_repeats_the_bands(results):
    first = Subject(results)
    assert first.rng().random() == Subject(results, first.seed).rng().random()
    assert first.seed != Subject(results).seed


def test_existing_report_is_refused(folder, results):
    with pytest.raises(StoreError, match="already holds a result.*overwrite=True"):
        ds.report(results, folder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": "yy"}, "Did you mean 'y'"),
        ({"variables": 3}, "at least one variable"),
        ({"series": []}, "at least one observable"),
        ({"steps": 10**9}, "at most 1000"),
        ({"rng": "one"}, "rng must be"),
    ],
)
def test_bad_options_write_nothing(results, tmp_path, options, message):
    with pytest.raises(ArgumentError, match=message):
        ds.report(results, tmp_path / "out", **options)
    assert not any(tmp_path.iterdir())


def test_a_model_is_not_a_result(results, tmp_path):
    with pytest.raises(ArgumentError, match=r"model.fit\(\).*not a DSGE"):
        ds.report(results.model, tmp_path)


def test_report_stays_callable_beside_its_modules():
    assert callable(ds.report) and "overwrite" in inspect.signature(ds.report).parameters


@pytest.mark.slow
def test_importing_the_library_leaves_the_report_out():
    code = "import sys, dsge_ss; sys.exit('dsge_ss.report' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_too_short_a_sample_for_a_var(part, results, tmp_path):
    short = ds.DSGE(simulated()[:5], results.model.spec).fit()
    assert "Too few observations for a VAR" in part(sections.var_comparison, short)
    assert verdicts(tmp_path)["Where does the VAR do better?"]["answer"].startswith("Not known")
    assert len(record(tmp_path)["omitted"]) == 2


def test_unit_roots_are_explained(part):
    text = MODEL.replace("rho*y(-1) + e", "y(-1) + rho*(y(-1) - y(-2)) + e")
    fitted = ds.DSGE(simulated(text), ds.parse_mod(text)).fit()
    assert "no unconditional variance to split: y, p" in part(sections.decompositions, fitted)


def test_moments_of_the_stationary_series_are_still_compared(part, tmp_path):
    text = MODEL.replace("rho*y(-1) + e", "y(-1) + rho*(y(-1) - y(-2)) + e")
    text = text.replace("slope*y", "slope*(y - y(-1))")
    given = ds.DSGE(simulated(text), ds.parse_mod(text)).smooth({})
    assert "so no moments: y." in part(sections.var_comparison, given, replications=50)
    assert list(table(tmp_path, "var_variances").index) == ["p"]


def test_a_series_without_data_identifies_nothing(part, results, tmp_path):
    fitted = ds.DSGE(simulated().assign(p=np.nan), results.model.spec).fit()
    assert "no data at all: p" in part(sections.data, fitted)
    part(sections.diagnostics, fitted)
    verdict = verdicts(tmp_path)["Identified?"]
    assert verdict["status"] == "bad" and "slope has no effect" in verdict["answer"]


def test_given_parameters_are_not_called_estimates(part, results, tmp_path):
    given = results.model.smooth(results.params)
    assert "Nothing was estimated" in part(sections.estimates, given)
    assert "There are no bands" in part(sections.responses, given, variables="y")
    assert list(table(tmp_path, "responses", 3)) == ["response"]


def test_posterior_with_a_fixed_parameter(part, results, tmp_path):
    with results.model.fix_params({"slope": 0.4}):
        posterior = ds.bayes.sample(results.model, 12, 2, "mh", warmup=20, rng=0, n_jobs=1)
    part(sections.estimates, posterior)
    assert verdicts(tmp_path)["Converged?"]["status"] == "bad"
    means = posterior.draws.mean()
    pd.testing.assert_series_equal(table(tmp_path, "estimates")["mean"], means, check_names=False)
    part(sections.model, posterior)
    assert table(tmp_path, "calibration").loc["slope", "value"] == 0.4
    part(sections.responses, posterior, variables="y")
    impact = table(tmp_path, "responses", 3).loc["e", "y", 1]
    assert impact["upper"] == pytest.approx(posterior.draws["stderr.e"].quantile(0.95))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["nuts", "smc"])
def test_whole_report_of_a_posterior(results, tmp_path, method):
    store = tmp_path / "draws"
    ds.bayes.sample(results, 1000, 4, method, rng=0, n_jobs=1, store=store)
    ds.report(ds.bayes.load(store), tmp_path, rng=0)
    assert record(tmp_path)["omitted"] == [] and record(tmp_path)["converged"] is True
    assert "90% bands (posterior)" in Parsed(tmp_path).text


@pytest.mark.slow
def test_whole_report_of_one_undated_series_by_maximum_likelihood(tmp_path):
    spec = ds.Specification(
        equations=["y = rho*y(-1) + e"], variables=["y"], shocks={"e": 0.5}, params={"rho": 0.6}
    )
    fitted = ds.DSGE(spec.solve().simulate(60, rng=0).reset_index(drop=True), spec).fit()
    ds.report(fitted, tmp_path, rng=0, periods=1, steps=1)
    assert record(tmp_path)["omitted"] == []
    assert list(table(tmp_path, "estimates")) == ["estimate", "std_err"]
