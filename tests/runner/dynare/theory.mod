@#include "growth.inc"
resid;
//= 01_resid_residuals residual = evaluate_static_model(oo_.steady_state, oo_.exo_steady_state, M_.params, M_, options_)(1:4)
steady(tolf=1e-13);
//= 02_steady_steady_state * = oo_.steady_state(1:4)
check;
//= 03_check_eigenvalues modulus = sort(abs(oo_.dr.eigval))(1:5)
stoch_simul(order=1, irf=5, ar=2, conditional_variance_decomposition=[1 4]) k c;
//= 04_stoch_simul_summary * = [M_.endo_nbr; M_.exo_nbr; M_.nspred; M_.nsfwrd; M_.nstatic]
//= 04_stoch_simul_moments mean,variance = [oo_.mean diag(oo_.var)]
//= 04_stoch_simul_covariance * = oo_.var
//= 04_stoch_simul_autocorrelations * = [diag(oo_.autocorr{1}) diag(oo_.autocorr{2})]
//= 04_stoch_simul_variance_decomposition * = oo_.variance_decomposition
//= 04_stoch_simul_conditional_variance * = 100*reshape(oo_.conditional_variance_decomposition, 4, 2)
//= 04_stoch_simul_irf * = [k_e c_e k_u c_u]

// The length of responses carries over, and the order does not.
stoch_simul(noprint) k c;
//= 05_stoch_simul_moments mean,variance = [oo_.mean diag(oo_.var)]
//= 05_stoch_simul_variance_decomposition * = oo_.variance_decomposition
//= 05_stoch_simul_policy c = oo_.dr.ys(1) + oo_.dr.ghs2(oo_.dr.inv_order_var(1))/2
delta = 0.1;
stoch_simul(order=1, hp_filter=1600, relative_irf, irf_shocks=(u)) k c;
//= 06_stoch_simul_moments mean,variance = [oo_.mean diag(oo_.var)]
//= 06_stoch_simul_variance_decomposition * = oo_.variance_decomposition
//= 06_stoch_simul_autocorrelations * = [diag(oo_.autocorr{1}) diag(oo_.autocorr{2})]
//= 06_stoch_simul_irf * = [k_u c_u]
options_.hp_filter = 0;
stoch_simul(pruning, irf=0) k c;
//= 07_stoch_simul_moments mean,variance = [oo_.mean diag(oo_.var)]
histval; k(0) = 2.5; a(0) = 1.05; a(-1) = 0.98; end;
forecast(periods=4, conf_sig=0.8) k c;
//= 08_forecast_mean * = [oo_.forecast.Mean.k oo_.forecast.Mean.c]
// Dynare's bands are too narrow from the second period on; see docs/dynare.md.
//= 08_forecast_bands * = [oo_.forecast.Mean.k oo_.forecast.HPDinf.k oo_.forecast.HPDsup.k oo_.forecast.Mean.c oo_.forecast.HPDinf.c oo_.forecast.HPDsup.c](1, :)
stoch_simul(order=1, periods=0, bandpass_filter=[4 20], irf=3, loglinear) k c;
//= 09_stoch_simul_moments mean,variance = [oo_.mean diag(oo_.var)]
//= 09_stoch_simul_irf * = [k_u c_u]
