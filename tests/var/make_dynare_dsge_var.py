"""Write dynare_dsge_var.json: ``python -m tests.var.make_dynare_dsge_var``. Needs Dynare."""

import json
from pathlib import Path

import dsge_ss as ds
from benchmarks.harness import dynare_data, run_dynare

WEIGHTS = ("0.5", "1", "5", "Inf")

SMALL = """
var y pi; varexo e u; parameters rho kappa;
rho = 0.4; kappa = 0.1;
model(linear);
    y = rho*y(-1) + e;
    pi = 0.3*pi(-1) + 0.5*pi(+1) + kappa*y + u;
end;
shocks; var e; stderr 0.5; var u; stderr 1; end;
varobs y pi;
estimated_params;
    stderr e, inv_gamma_pdf, 0.5, 0.5;
    stderr u, inv_gamma_pdf, 1, 0.5;
    rho, beta_pdf, 0.4, 0.15;
    kappa, gamma_pdf, 0.1, 0.05;
end;
"""

LIKELIHOODS = """
estimation(datafile=observed, first_obs=@first, dsge_var=1, dsge_varlag=@lags, mode_compute=0,
           mh_replic=0, plot_priors=0, nograph);
verbatim;
options_.qz_criterium = 1 - 1e-6;
start = set_prior(estim_params_, M_, options_);
limits = prior_bounds(bayestopt_, options_.prior_trunc);
moments = var_sample_moments(@lags, -options_.noconstant, dataset_, dataset_info);
log_prior = priordens(start, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, ...
    bayestopt_.p4);
for weight = [@weights]
    M_.params(strmatch('dsge_prior_weight', M_.param_names)) = weight;
    value = dsge_var_likelihood(start, dataset_, moments, options_, M_, estim_params_, ...
        bayestopt_, limits, oo_);
    printf('RESULT %g %.15g\\n', weight, -value - log_prior);
endfor
end;
"""

MODE = """
estimation(datafile=observed, first_obs=3, dsge_var=0.8, dsge_varlag=2, mode_compute=4,
           optim=('TolFun', 1e-10), mh_replic=0, plot_priors=0, nograph);
verbatim;
printf('RESULT laplace %.12g\\n', oo_.MarginalDensity.LaplaceApproximation);
printf('RESULT log_posterior %.12g\\n', oo_.posterior.optimization.log_density);
printf('RESULT rho %.12g\\n', oo_.posterior_mode.parameters.rho);
end;
"""


def models():
    """Each model, and the lags of its VAR. Densities are at the start values."""
    us = ds.datasets.herbst_schorfheide()
    centred = (us - us.mean()).rename(columns={"ygr": "y", "infl": "pi"})
    return {
        "small": (ds.DSGE(centred, ds.parse_mod(SMALL)), 2),
        "new_keynesian": (ds.models.NewKeynesian(us), 4),
        "smets_wouters": (ds.models.SmetsWouters(ds.datasets.smets_wouters().loc["1965Q1":]), 4),
    }


def main():
    stored = {"dynare": "5.3"}
    for name, (model, lags) in models().items():
        files, script = dynare_data(model.data.orig_endog), LIKELIHOODS
        for key, value in {"first": lags + 1, "lags": lags, "weights": " ".join(WEIGHTS)}.items():
            script = script.replace(f"@{key}", str(value))
        stored[name] = run_dynare(model.spec.to_mod() + script, files)
        if name == "small":
            stored["small_mode"] = run_dynare(model.spec.to_mod() + MODE, files)
    Path(__file__).with_name("dynare_dsge_var.json").write_text(json.dumps(stored, indent=1) + "\n")


if __name__ == "__main__":
    main()
