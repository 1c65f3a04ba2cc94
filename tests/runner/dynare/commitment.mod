@#include "economy.inc"
planner_objective p^2 + 0.3*x^2;
ramsey_policy(planner_discount=beta, instruments=(r), irf=4) p x;
//= 01_ramsey_policy_irf * = [p_e x_e]
//= 01_ramsey_policy_planner_objective * = [oo_.planner_objective_value.unconditional; oo_.planner_objective_value.conditional.zero_initial_multiplier; oo_.planner_objective_value.conditional.steady_initial_multiplier]
