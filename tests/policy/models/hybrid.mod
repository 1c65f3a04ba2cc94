// A New Keynesian model with inertia, under each kind of policy.
@#ifndef policy
    @#define policy = "rule"
@#endif
var pi y r u d;
varexo e_u e_d;
parameters beta kappa gamma sigma rho_u rho_d mu nu phi_pi phi_y;
beta = 0.99; kappa = 0.15; gamma = 0.4; sigma = 0.5; rho_u = 0.5; rho_d = 0.8;
mu = 0.4; nu = 0.2; phi_pi = 1.5; phi_y = 0.5;

model(linear);
    [name='Phillips curve']
    pi = (1 - gamma)*beta*pi(+1) + gamma*pi(-1) + kappa*y + u;
    [name='IS curve']
    y = 0.6*y(+1) + 0.4*y(-1) - sigma*(r - pi(+1)) + d;
    u = rho_u*u(-1) + e_u;
    d = rho_d*d(-1) + e_d;
@#if policy == "rule" || policy == "bounded"
    [name='Taylor rule']
    r = phi_pi*pi + phi_y*y;
@#endif
end;

shocks; var e_u; stderr 0.3; var e_d; stderr 0.5; end;

@#if policy == "rule" || policy == "bounded"
optim_weights; pi 1; y 0.4; r 0.2; pi, y 0.1; end;
osr_params phi_pi phi_y;
    @#if policy == "bounded"
osr_params_bounds; phi_pi, 1.1, 1.6; phi_y, 0, 5; end;
osr(opt_algo=9, irf=0, noprint, optim=('TolFun', 1e-14, 'TolX', 1e-10));
    @#else
osr(irf=0, noprint, optim=('TolFun', 1e-14));
    @#endif
@#else
histval; pi(0) = 1; y(0) = -0.5; u(0) = 0.2; end;
planner_objective pi^2 + mu*y^2 + nu*r^2;
    @#if policy == "commitment"
ramsey_model(instruments=(r), planner_discount=beta);
stoch_simul(order=2, irf=0, noprint);
    @#else
discretionary_policy(instruments=(r), planner_discount=beta, irf=0, noprint,
                     discretionary_tol=1e-14);
    @#endif
@#endif
