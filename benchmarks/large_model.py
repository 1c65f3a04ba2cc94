"""A nonlinear model of 400 variables, from text to impulse responses, in a new process."""

import resource
import subprocess
import sys
import time

from benchmarks.harness import report

# Fifty growth economies that all affect each other, with no closed-form steady state.
TEXT = """
@#define n = 50
parameters alpha beta delta habit cost rho spillover;
alpha = 0.33; beta = 0.99; delta = 0.025; habit = 0.5; cost = 2; rho = 0.9; spillover = 0.05;
@#for j in 1:n
var c@{j} k@{j} y@{j} i@{j} h@{j} q@{j} m@{j} a@{j};
varexo e@{j};
@#endfor
model;
#world = (0
@#for j in 1:n
    + y@{j}
@#endfor
    )/@{n};
@#for j in 1:n
m@{j} = 1/(c@{j} - habit*c@{j}(-1));
m@{j}*(1 - alpha)*y@{j}/h@{j} = (1 + @{j}/@{n})*h@{j};
q@{j} = beta*m@{j}(+1)/m@{j}*(alpha*y@{j}(+1)/k@{j} + (1 - delta)*q@{j}(+1));
q@{j} = 1 + cost*(i@{j}/i@{j}(-1) - 1) - beta*cost*(i@{j}(+1)/i@{j} - 1);
y@{j} = exp(a@{j})*world^spillover*k@{j}(-1)^alpha*h@{j}^(1 - alpha);
k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
y@{j} = c@{j} + i@{j};
a@{j} = rho*a@{j}(-1) + e@{j};
@#endfor
end;
initval;
@#for j in 1:n
c@{j} = 2; k@{j} = 25; y@{j} = 3; i@{j} = 0.7; h@{j} = 1; q@{j} = 1; m@{j} = 1;
@#endfor
end;
shocks;
@#for j in 1:n
var e@{j}; stderr 0.01;
@#endfor
end;
"""
PROGRAM = """
import sys, time, dsge_ss as ds
start = time.perf_counter()
irf = ds.parse_mod(sys.stdin.read()).solve().irf()
assert irf.shape == (40, 400 * 50)
print(time.perf_counter() - start)
"""


def main() -> None:
    for _ in range(2):  # The first run may have to compile the kernels.
        start = time.perf_counter()
        command = [sys.executable, "-c", PROGRAM]
        run = subprocess.run(command, input=TEXT, text=True, stdout=subprocess.PIPE, check=True)
        whole = time.perf_counter() - start
    detail = f"{float(run.stdout):.2f} s after importing"
    report("400 variables, text to responses, seconds", whole, at_most=5, detail=detail)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    report("its peak memory, GB", peak, at_most=1)


if __name__ == "__main__":
    main()
