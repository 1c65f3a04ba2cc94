"""Data recipes, on the packaged series and on simulated tables."""

import json
import socket
import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

from dsge_ss import data, datasets
from dsge_ss.cli import main
from dsge_ss.errors import ArgumentError, DataError, DSGEWarning
from dsge_ss.models import (
    RBC,
    Grith,
    Hlousek,
    NewKeynesian,
    Polansky,
    RemoVasicek,
    Slanicay,
    SmetsWouters,
)
from dsge_ss.models.eurostat import QUERIES

pytestmark = pytest.mark.filterwarnings("error::dsge_ss.DSGEWarning")

QUARTERS = pd.period_range("1995Q1", "2012Q4", freq="Q", name="date")
CZECH = [Slanicay, Hlousek, RemoVasicek, Polansky]


@pytest.fixture(scope="module")
def simulated():
    """A random walk with drift for each series that the recipes can ask for."""
    names = [*QUERIES, "cz_cpi", "ea_ppi"]
    steps = np.random.default_rng(0).normal(0.005, 0.01, (len(QUARTERS), len(names)))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), QUARTERS, names)


@pytest.fixture
def folder(simulated, tmp_path):
    simulated.iloc[:, :20].to_csv(tmp_path / "a.csv")
    simulated.iloc[:, 20:].rename(columns=str.upper).to_csv(tmp_path / "b.tsv", sep="\t")
    (tmp_path / "README.txt").write_text("Simulated.")
    return tmp_path


def growth(level, index):
    return 100 * np.log(level / level.shift()).reindex(index)


def centred(series):
    return series - series.mean()


def gap(level, index):
    return tuple(hpfilter(np.log(level.reindex(index)).to_numpy(), 1600))[0]


@pytest.mark.parametrize(
    ("model", "table", "first"),
    [
        (SmetsWouters, datasets.smets_wouters, "1966Q1"),
        (NewKeynesian, datasets.herbst_schorfheide, "1983Q1"),
        (RBC, datasets.rbc, "1960Q1"),
    ],
)
def test_us_models_have_their_packaged_tables(model, table, first):
    pd.testing.assert_frame_equal(model.data(), table().loc[first:])


@pytest.mark.parametrize(
    ("model", "missing", "needed"),
    [
        (Slanicay, "c_obs, i_obs, w_obs, x_obs, x_star_obs", "cz_lci_wages"),
        (Hlousek, "h, pi_c, pi_h, pi_w, pi_f", "cz_hours"),
        (RemoVasicek, "pi_F, s", "cz_imports_nominal"),
        (
            Polansky,
            "mes_PI, mes_PX, mes_PM, mes_W, mes_L, mes_C, mes_I, mes_X, mes_M, mes_PIW, mes_G",
            "ea_ppi",
        ),
    ],
)
def test_offline_the_missing_observables_are_named(model, missing, needed):
    with pytest.warns(DSGEWarning, match=f"missing values: {missing}\\. They need .*{needed}") as w:
        endog = model.data()
    assert w[0].filename == __file__
    assert list(endog) == model.specification().observables
    assert endog[missing.split(", ")].isna().all(axis=None)
    assert endog.drop(columns=missing.split(", ")).iloc[1:].notna().all(axis=None)


def test_grith_is_complete_and_tracks_the_series_of_smets_and_wouters():
    endog = Grith.data()
    assert list(endog) == Grith.specification().observables
    assert endog.loc["1971Q2":].notna().all(axis=None)
    theirs = datasets.smets_wouters().reindex(endog.index)
    twins = {
        "dY2": "dy",
        "dC2": "dc",
        "dI2": "dinve",
        "dW2": "dw",
        "PYINF2": "pinfobs",
        "R2": "robs",
    }
    for ours, name in twins.items():
        assert endog[ours].corr(theirs[name]) > 0.8  # their vintage is 17 years older
        assert endog[ours].mean() == pytest.approx(theirs[name].mean(), abs=0.05)
    # The euro rose by about 18% against the dollar in 2003, and the oil price tripled in 1974Q1.
    assert 15 < endog.loc["2003Q1":"2003Q4", "dS1"].sum() < 20
    assert endog["POILINF2"].idxmax() == pd.Period("1974Q1")


@pytest.mark.parametrize("model", CZECH)
def test_a_folder_supplies_the_rest(model, folder):
    endog = model.data(folder)
    assert list(endog) == model.specification().observables
    assert endog.notna().all(axis=None)
    assert {"a.csv", "b.tsv", "datasets.euro_area"} <= set(endog.attrs["sources"].values())


def test_slanicay_recipe(folder, simulated):
    endog = Slanicay.data(folder)
    assert (str(endog.index[0]), len(endog)) == ("2000Q2", 46)
    assert_allclose(endog["c_obs"], centred(growth(simulated["cz_consumption_real"], endog.index)))
    nominal_wage = centred(growth(simulated["cz_lci_wages"], endog.index))
    assert_allclose(endog["w_obs"] + endog["pi_obs"], nominal_wage)
    assert_allclose(endog["r_obs"], centred(datasets.czech()["cz_pribor_3m"][endog.index] / 4))


def test_internal_exchange_rate_rises_with_the_price_of_non_tradables(folder, simulated):
    before = Slanicay.data(folder)
    # Seasonal adjustment leaves a smooth path nearly as it is.
    factor = pd.Series(np.exp(1e-4 * np.arange(len(QUARTERS)) ** 2), QUARTERS)
    simulated[["cz_hicp_services", "cz_hicp_energy"]].mul(factor, axis=0).to_csv(folder / "0.csv")
    change = Slanicay.data(folder)["x_obs"] - before["x_obs"]
    assert_allclose(change, centred(growth(factor, change.index)), atol=0.05)


def test_hlousek_recipe(folder, simulated):
    endog = Hlousek.data(folder)
    hours = simulated["cz_hours"] / simulated["cz_employment"]
    prices = simulated["cz_imports_nominal"] / simulated["cz_imports_real"]
    assert_allclose(endog["h"], gap(hours, endog.index), atol=1e-10)
    assert_allclose(endog["pi_f"], centred(growth(prices, endog.index)) / 100)


def test_remo_vasicek_recipe(folder, simulated):
    endog = RemoVasicek.data(folder)
    imports, exports = (
        simulated[f"cz_{item}_nominal"] / simulated[f"cz_{item}_real"]
        for item in ("imports", "exports")
    )
    assert_allclose(endog["s"], 100 * gap(imports / exports, endog.index), atol=1e-8)
    inflation = []
    for target in (2, 6):
        pd.DataFrame({"cz_inflation_target": target}, QUARTERS).to_csv(folder / "target.csv")
        inflation.append(RemoVasicek.data(folder)["pi"])
    assert_allclose(inflation[0] - inflation[1], 1)


def test_polansky_recipe(folder, simulated):
    levels, rates = Polansky.data(folder), Polansky.data(folder, levels=False)
    assert list(rates) == Polansky.specification(levels=False).observables
    assert_allclose(rates["dmes_YW"], 4 * growth(simulated["ea12_gdp_real"], rates.index))
    assert_allclose(levels["mes_C"].diff().iloc[1:], rates["dmes_C"].iloc[1:])
    assert levels["mes_C"].iloc[0] == 0
    assert_allclose(levels["mes_R"], datasets.czech()["cz_pribor_3m"][levels.index])


def test_least_squares_recovers_the_exogenous_block():
    spec = Hlousek.specification()
    estimates = Hlousek.exogenous_params(spec.solve().simulate(50_000, rng=0))
    assert len(estimates) == 13
    assert_allclose(estimates, spec.params[estimates.index], rtol=0.07)


def test_exogenous_block_on_real_data_is_near_table_3():
    with pytest.warns(DSGEWarning, match="missing values: z_g"):
        series = Hlousek.exogenous_data()
    estimates = Hlousek.exogenous_params(series)
    assert "rho_zg" not in estimates
    sizes = estimates[estimates.index.str.startswith("stderr")]
    assert_allclose(sizes, [0.0024, 0.0018, 0.0005], rtol=0.3)
    with pytest.raises(DataError, match="too few, or too alike, to fit the equation of R_star"):
        Hlousek.exogenous_params(series.iloc[:5])


def test_a_deflator_comes_from_one_vintage(folder, simulated):
    before = Hlousek.data(folder)
    (simulated[["cz_imports_real"]] ** 2).to_csv(folder / "0.csv")
    assert_allclose(Hlousek.data(folder)["pi_f"], before["pi_f"])


def test_monthly_tables_are_averaged(folder):
    months = pd.period_range("1995-01", "2012-12", freq="M", name="date")
    pd.DataFrame({"cz_pribor_3m": months.month}, months).to_csv(folder / "rate.csv")
    assert list(Polansky.data(folder)["mes_R"].iloc[:4]) == [2, 5, 8, 11]


@pytest.mark.parametrize("model", [RemoVasicek, NewKeynesian])
def test_a_table_of_all_the_observables_is_taken_as_it_is(model, simulated, tmp_path):
    names = model.specification().observables
    table = simulated.iloc[:, : len(names)].set_axis(names, axis=1)
    table.to_csv(tmp_path / "mine.csv")
    endog = model.data(tmp_path / "mine.csv", start=1996, end=1999)
    pd.testing.assert_frame_equal(endog, table.loc["1996Q1":"1999Q4"])


def test_what_is_not_used_or_not_covered_is_reported(tmp_path, simulated):
    simulated[["cz_hours"]].to_csv(tmp_path / "other.csv")
    with pytest.warns(DSGEWarning, match="No table in .* has a series that Grith needs"):
        Grith.data(tmp_path)
    pd.DataFrame({"us_fed_funds": 5.0}, QUARTERS).to_csv(tmp_path / "short.csv")
    with pytest.warns(DSGEWarning, match="Part of 1970Q2-2004Q4 is left as missing in R2"):
        Grith.data(tmp_path)
    (tmp_path / "undated.csv").write_text("us_cpi\n1.5\n2.5\n")
    with pytest.warns(DSGEWarning, match="left out.*undated.csv: it has no quarterly"):
        Grith.data(tmp_path, start="1996Q1")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"folder": "no/such/folder"}, DataError, "cannot be read"),
        ({"folder": pd.DataFrame()}, ArgumentError, "folder must be a path"),
        ({"start": "soon"}, ArgumentError, "start must be a quarter"),
        ({"end": ""}, ArgumentError, "end must be a quarter"),
        ({"start": "2020Q1"}, ArgumentError, "No sample runs from start=2020Q1 to end=2011Q3"),
        ({"start": 1900, "end": 1910}, DataError, "no data for Slanicay in 1900Q1-1910Q4"),
        ({"download": "yes"}, ArgumentError, "download must be one of"),
        ({"download": {"url": ""}}, ArgumentError, "Unknown download option 'url'"),
        ({"seasonal": "x12"}, ArgumentError, "seasonal must be one of"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        Slanicay.data(**arguments)


@pytest.fixture
def eurostat(simulated):
    """Serve the simulated series on the loopback; prices come monthly, as Eurostat's do."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            filters = {k: v for k, v in parse_qsl(url.query) if k not in ("format", "lang")}
            query = (url.path.rpartition("/")[2], filters)
            (name,) = (name for name in QUERIES if QUERIES[name] == query)
            server.asked.append(name)
            if name in server.withdrawn:
                return self.send_error(404)
            values, dates = simulated[name], QUARTERS.strftime("%Y-Q%q")
            if "hicp" in name:
                values, dates = values.repeat(3), pd.period_range("1995-01", "2012-12", freq="M")
            codes = {key: [code] for key, code in filters.items()} | {"time": list(map(str, dates))}
            answer = {
                "class": "dataset",
                "id": list(codes),
                "size": [len(labels) for labels in codes.values()],
                "dimension": {k: {"category": {"index": labels}} for k, labels in codes.items()},
                "value": list(values),
            }
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(answer).encode())

        def log_message(self, *arguments):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.withdrawn = [], []
    server.options = {"base_url": f"http://127.0.0.1:{server.server_port}", "cache": False}
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.mark.parametrize("model", [Slanicay, Hlousek, RemoVasicek])
def test_downloads_fill_in_what_is_lacking(model, eurostat):
    endog = model.data(download=eurostat.options)
    assert endog.iloc[1:].notna().all(axis=None)
    assert "Eurostat" in endog.attrs["sources"].values()
    assert len(eurostat.asked) == len(set(eurostat.asked))


def test_the_command_line_downloads(eurostat, monkeypatch, capsys):
    at_the_mock = partial(data.fetch_eurostat, **eurostat.options)
    monkeypatch.setattr(data, "fetch_eurostat", at_the_mock)
    assert main(["check", "slanicay", "--download"]) == 0
    said = capsys.readouterr().out
    assert "cz_consumption_real" in eurostat.asked
    assert "left as missing values" not in said and "The log likelihood at the start" in said


def test_a_download_gives_what_a_file_would(eurostat, folder):
    downloaded = Slanicay.data(download=eurostat.options)
    asked = len(eurostat.asked)
    filed = Slanicay.data(folder, download=eurostat.options)
    assert len(eurostat.asked) == asked
    columns = ["c_obs", "w_obs", "x_obs", "x_star_obs"]
    assert_allclose(downloaded[columns], filed[columns], atol=1e-9)


def test_a_withdrawn_series_costs_only_its_observable(eurostat):
    eurostat.withdrawn.append("cz_consumption_real")
    with pytest.warns(DSGEWarning) as caught:
        Polansky.data(download=eurostat.options)
    failed, missing = (str(warning.message) for warning in caught)
    assert "cz_consumption_real" in failed and "HTTP 404" in failed
    assert "missing values: mes_C, mes_PIW." in missing


def test_without_a_connection_the_download_stops():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        options = {"base_url": f"http://127.0.0.1:{closed.getsockname()[1]}", "cache": False}
        with pytest.raises(DataError, match="you may be offline"):
            Slanicay.data(download=options)
