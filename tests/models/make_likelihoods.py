"""Write likelihoods.json: Dynare's log likelihood of each library model on simulated data.

Needs Octave and Dynare. Run it from the project's root, with Dynare's ``matlab`` folder as the
argument.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from dsge_ss import models

PERIODS = 10
NAMES = ["NewKeynesian", "RBC", "Slanicay", "Hlousek", "Grith", "Polansky"]
OPTIONS = {"Grith": "lik_init=2,"}
# Dynare 5.3's diffuse likelihood of the levels depends on their base, which it should not.
VARIANTS = {"Polansky": {"levels": False}}
COMMANDS = """
estimation({options} datafile='simulated.csv', mode_compute=0, mh_replic=0, cova_compute=0,
    plot_priors=0, nograph, nodiagnostic);
verbatim;
options_.riccati_tol = 0;
options_.qz_criterium = 1 + 1e-6;
start = set_prior(estim_params_, M_, options_);
bounds = struct('lb', -inf(size(start)), 'ub', inf(size(start)));
minus_posterior = dsge_likelihood(start, dataset_, dataset_info, options_, M_, estim_params_, ...
    bayestopt_, bounds, oo_);
prior = priordens(start, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, ...
    bayestopt_.p4, 1);
dlmwrite('result.txt', [-minus_posterior - prior, prior], 'precision', 15);
end;
"""


def run(name, dynare):
    model, variant = getattr(models, name), VARIANTS.get(name, {})
    spec = model.specification(**variant)
    empty = model(np.zeros((PERIODS, len(spec.observables))), spec)
    path = empty.solve().simulate(PERIODS, rng=1)[list(spec.observables)]
    data = path.map(lambda value: float(f"{value:.5g}"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        data.set_axis([f"{2000 + year}Y" for year in range(PERIODS)]).to_csv(
            folder / "simulated.csv"
        )
        text = "".join(f"@#define {key} = {json.dumps(variant[key])}\n" for key in variant)
        text += model._file().read_text() + COMMANDS.format(options=OPTIONS.get(name, ""))
        (folder / "model.mod").write_text(text)
        command = ["octave", "-q", "--eval", f"addpath {dynare}; dynare model nograph"]
        subprocess.run(command, cwd=folder, check=True)
        likelihood, prior = np.loadtxt(folder / "result.txt", delimiter=",")
    results = {"variant": variant, "log_likelihood": likelihood, "log_prior": prior}
    return results | {"simulated": data.to_dict("list")}


if __name__ == "__main__":
    lines = ['"source": "Dynare 5.3 on Octave 7.3, at the start values; see make_likelihoods.py"']
    lines += [f'"{name}": {json.dumps(run(name, sys.argv[1]))}' for name in NAMES]
    Path(__file__).with_name("likelihoods.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
