"""Write reference.json from the model files here. Needs Octave and Dynare."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
COMMANDS = """
steady(tolf=1e-13);
stoch_simul(order=1, irf=0, noprint, nomoments, nograph);
verbatim;
n = M_.orig_endo_nbr;
paths = {};
for j = 1:M_.exo_nbr
    innovations = zeros(6, M_.exo_nbr);
    innovations(1, j) = 1;
    path = simult_(M_, options_, oo_.dr.ys, oo_.dr, innovations, 1) - oo_.dr.ys;
    paths{j} = path(1:n, 2:size(path, 2))';
end
out = struct('version', dynare_version(), 'params', M_.params, 'covariance', M_.Sigma_e);
out.steady_state = oo_.dr.ys(1:n);
out.responses = paths;
file = fopen('out.json', 'w'); fputs(file, jsonencode(out)); fclose(file);
end;
"""


def main():
    reference = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in ("trends", "operators", "calibration"):
            (folder / f"{name}.mod").write_text((HERE / f"{name}.mod").read_text() + COMMANDS)
            code = f"addpath /usr/lib/dynare/matlab; dynare {name} nostrict"
            subprocess.run(["octave", "-q", "--eval", code], cwd=folder, check=True)
            reference[name] = json.loads((folder / "out.json").read_text())
        shutil.copy(HERE / "macros.mod", folder)
        command = ["dynare-preprocessor", "macros.mod", "onlymacro", "savemacro=out.txt"]
        subprocess.run(command, cwd=folder, check=True)
        reference["macros"] = (folder / "out.txt").read_text().split()
    lines = ",\n".join(f'"{name}": {json.dumps(entry)}' for name, entry in reference.items())
    (HERE / "reference.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
