"""Store Dynare's results for the files in models/: ``python -m tests.policy.make_dynare``."""

import json
from pathlib import Path

from benchmarks.harness import run_dynare

HERE = Path(__file__).parent
CASES = {
    "rotemberg": ("rotemberg", {}),
    "taxation": ("taxation", {}),
    "long lags": ("long_lags", {}),
    "long lags under discretion": ("long_lags", {"discretion": 1}),
    "levels": ("levels", {}),
    **{name: ("hybrid", {"policy": name}) for name in ("commitment", "discretion")},
    **{name: ("hybrid", {"policy": name}) for name in ("rule", "bounded")},
}
# Dynare's search from guesses alone fails with a tighter tolerance than its default.
TIGHT = "options_.solve_tolf = 1e-9;\n"
PRINT = r"""
verbatim;
say = @(name, value) printf('RESULT %s %.13g\n', name, value);
dr = oo_.dr;
states = dr.order_var(M_.nstatic + (1:M_.nspred));
shown = [1:M_.orig_endo_nbr, find(strncmp(M_.endo_names, 'MULT_', 5), 2)'];
for j = 1:M_.exo_nbr
    x = dr.ghu(dr.inv_order_var, j);
    for t = 1:4
        for i = shown
            say(sprintf('irf/%s/%s/%d', M_.exo_names{j}, M_.endo_names{i}, t), x(i));
        endfor
        x = dr.ghx(dr.inv_order_var, :) * x(states);
    endfor
endfor
for i = shown
    say(['steady_state/' M_.endo_names{i}], dr.ys(i));
    if options_.order == 2 && isfield(dr, 'ghs2')
        say(['risk_shift/' M_.endo_names{i}], dr.ghs2(dr.inv_order_var(i)) / 2);
    endif
endfor
if isfield(oo_, 'osr')
    say('osr/loss', oo_.osr.objective_function);
    say('osr/phi_pi', oo_.osr.optim_params.phi_pi);
    say('osr/phi_y', oo_.osr.optim_params.phi_y);
elseif options_.linear || !options_.discretionary_policy
    value = evaluate_planner_objective(M_, options_, oo_);
    say('loss/unconditional_timeless', value.unconditional);
    say('loss/conditional_timeless', value.conditional.steady_initial_multiplier);
    say('loss/conditional_date_zero', value.conditional.zero_initial_multiplier);
endif
end;
"""


def main():
    lines = ['"source": "Dynare 5.3 on Octave 7.3, by make_dynare.py"']
    for case, (stem, defines) in CASES.items():
        text = "".join(f"@#define {name} = {json.dumps(x)}\n" for name, x in defines.items())
        text += (
            TIGHT * (stem == "rotemberg") + (HERE / "models" / f"{stem}.mod").read_text() + PRINT
        )
        print(case)
        entry = {"file": stem, "defines": defines}
        for key, value in run_dynare(text).items():
            kind, *rest = key.split("/")
            if kind == "irf":
                by_variable = entry.setdefault(kind, {}).setdefault(rest[0], {})
                by_variable.setdefault(rest[1], []).append(value)
            else:
                entry.setdefault(kind, {})[rest[0]] = value
        lines.append(f"{json.dumps(case)}: {json.dumps(entry)}")
    (HERE / "dynare.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
