@#include "gap.inc"
estimated_params;
    rho, beta_pdf, 0.5, 0.2;
    stderr e, inv_gamma_pdf, 0.4, 2;
end;
estimation(datafile='simulated.csv', mh_replic=1500, mh_nblocks=2, mh_jscale=1.5, mh_drop=0.2,
    plot_priors=0, nodiagnostic) x;
//= 01_estimation_fit value = [NaN; oo_.posterior.optimization.log_density; oo_.MarginalDensity.LaplaceApproximation]
//= 01_estimation_posterior mean = [oo_.posterior_mean.parameters.rho; oo_.posterior_mean.shocks_std.e]
//= 01_estimation_data_density * = oo_.MarginalDensity.ModifiedHarmonicMean
stoch_simul(irf=2) x;
//= 02_stoch_simul_irf * = [x_e zeros(2, 1)]
