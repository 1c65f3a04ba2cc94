@#include "economy.inc"
planner_objective p^2 + 0.3*x^2;
discretionary_policy(planner_discount=beta, instruments=(r), irf=4, discretionary_tol=1e-12) p x;
//= 01_discretionary_policy_irf * = [p_e x_e]
//= 01_discretionary_policy_planner_objective * = [oo_.planner_objective_value.unconditional; oo_.planner_objective_value.conditional.steady_initial_multiplier]
