@#include "economy.inc"
planner_objective p^2 + 0.3*x^2;
ramsey_model(planner_discount=beta, instruments=(r));
stoch_simul(order=1, irf=4) p x;
//= 02_stoch_simul_irf * = [p_e x_e]
evaluate_planner_objective;
//= 03_evaluate_planner_objective_objective * = [oo_.planner_objective_value.unconditional; oo_.planner_objective_value.conditional.zero_initial_multiplier; oo_.planner_objective_value.conditional.steady_initial_multiplier]
histval; v(0) = 0.3; end;
shocks; var e; periods 1; values 0.2; end;
stoch_simul(order=2, irf=0) p x;
evaluate_planner_objective;
//= 05_evaluate_planner_objective_objective * = [oo_.planner_objective_value.unconditional; oo_.planner_objective_value.conditional.zero_initial_multiplier; oo_.planner_objective_value.conditional.steady_initial_multiplier]
