"""A small model with awkward names, and simulated data for it."""

import json

import pandas as pd

import dsge_ss as ds

AWKWARD = "=1+1 <b onclick=x>&amp; 50% $a_b$ #\\input{x}"
MODEL = f"""
var y ${{y^*}}$ (long_name='{AWKWARD}') p $\\input{{secret}}$;
varexo e (long_name='{AWKWARD}') u;
parameters rho (long_name='{AWKWARD}') slope;
rho = 0.7; slope = 0.5;
model(linear);
[name='</div><script>document.title = 1</script>']
y = rho*y(-1) + e;
p = 0.5*p(+1) + slope*y + u;
end;
shocks; var e; stderr 1; var u; stderr 0.5; end;
varobs y p;
estimated_params;
rho, beta_pdf, 0.6, 0.15;
slope, normal_pdf, 0.5, 0.3;
stderr e, inv_gamma_pdf, 1, 2;
end;
"""


def simulated(text=MODEL, periods=80):
    spec = ds.parse_mod(text)
    frame = pd.DataFrame(spec.solve().simulate(periods, rng=0))[list(spec.observables)]
    return frame.set_axis(pd.period_range("1990Q1", periods=periods, freq="Q", name="date"))


def record(folder):
    return json.loads((folder / "record.json").read_text())


def verdicts(folder):
    return {verdict["question"]: verdict for verdict in record(folder)["verdicts"]}


def table(folder, name, levels=1):
    return pd.read_csv(folder / "tables" / f"{name}.csv", index_col=list(range(levels)))
