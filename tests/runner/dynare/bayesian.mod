@#include "gap.inc"
shocks; var x; stderr 0.1; end;
stoch_simul(order=1, irf=0);
//= 01_stoch_simul_variance_decomposition_measured * = oo_.variance_decomposition_ME
calib_smoother(datafile='simulated.csv', first_obs=6, filtered_vars, filter_step_ahead=[1 2]);
//= 02_calib_smoother_smoothed_variables * = [oo_.SmoothedVariables.x oo_.SmoothedVariables.p](1:8, :)
//= 02_calib_smoother_smoothed_shocks * = [oo_.SmoothedShocks.e oo_.SmoothedShocks.u](1:8, :)
//= 02_calib_smoother_updated_variables * = [oo_.UpdatedVariables.x oo_.UpdatedVariables.p](1:8, :)
//= 02_calib_smoother_filtered_1_ahead * = [oo_.FilteredVariables.x oo_.FilteredVariables.p](1:8, :)
//= 02_calib_smoother_filtered_2_ahead * = transpose(squeeze(oo_.FilteredVariablesKStepAhead(2, :, 3:10)))
//= 02_calib_smoother_measurement_errors * = oo_.SmoothedMeasurementErrors.x(1:8)
estimated_params;
    rho, beta_pdf, 0.5, 0.2;
    target, normal_pdf, 0.4, 0.3;
    stderr e, inv_gamma_pdf, 0.4, 2;
    stderr u, inv_gamma_pdf, 0.3, 2;
end;
// The data file and the first observation carry over.
estimation(datafile='simulated.csv', nobs=60, presample=4, lik_init=2, mh_replic=0, forecast=3, plot_priors=0) x p;
//= 03_estimation_mode mode,sd = [oo_.posterior.optimization.mode sqrt(diag(oo_.posterior.optimization.Variance))]([3 4 1 2], :)
//= 03_estimation_forecast_mean * = [oo_.forecast.Mean.x oo_.forecast.Mean.p]
// Dynare's bands are too narrow from the second period on; see docs/dynare.md.
//= 03_estimation_forecast_bands * = [oo_.forecast.Mean.x oo_.forecast.HPDinf.x oo_.forecast.HPDsup.x oo_.forecast.Mean.p oo_.forecast.HPDinf.p oo_.forecast.HPDsup.p](1, :)
//= 03_estimation_smoothed_shocks * = [oo_.SmoothedShocks.e oo_.SmoothedShocks.u](1:8, :)
shock_decomposition(parameter_set=prior_mean) p;
//= 04_shock_decomposition_parts * = transpose(squeeze(oo_.shock_decomposition(2, 1:3, 1:8)))
kappa = 2*kappa;
stoch_simul(irf=3) p;
//= 05_stoch_simul_irf * = [p_e p_u]
// Dynare averages over draws of the other shock, so that is switched off.
shocks; var u; stderr 0; end;
conditional_forecast_paths; var p; periods 1:2; values 1; end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(e), periods=4, replic=20);
//= 06_conditional_forecast_mean * = [oo_.conditional_forecast.cond.Mean.x oo_.conditional_forecast.cond.Mean.p](2:end, :)
