@#define rule = 1
@#include "economy.inc"
osr_params phi;
optim_weights; p 1; x 0.1; p, x 0.05; end;
osr(irf=0, tolf=1e-14) p x;
//= 01_osr_optimal_rule optimal = oo_.osr.optim_params.phi
//= 01_osr_objective * = [NaN; oo_.osr.objective_function]
kappa = phi/10;
stoch_simul(irf=3) p x;
//= 02_stoch_simul_irf * = [p_e x_e]
