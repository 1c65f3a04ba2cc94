// Two instruments, leads and lags beyond one, an expected instrument, a lagged shock, a lagged
// expectation, and a price level with a unit root.
var pi y r g u p dr;
varexo e_u e_y;
parameters beta kappa rho;
beta = 0.99; kappa = 0.2; rho = 0.6;

model(linear);
    pi = 0.4*pi(+1) + 0.15*pi(+2) + 0.3*pi(-1) + 0.1*pi(-3) + kappa*y + u;
@#ifdef discretion
    y = 0.5*y(+1) + 0.4*y(-1) - 0.3*(r - pi(+1)) - 0.1*r(+1) + 0.5*g + e_y + 0.3*e_y(-1);
@#else
    y = 0.5*y(+1) + 0.4*y(-1) - 0.3*(r - pi(+1)) - 0.1*r(+1) + 0.5*g + e_y + 0.3*e_y(-1)
        - 0.1*EXPECTATION(-1)(r);
@#endif
    u = rho*u(-1) + e_u;
    p = p(-1) + pi;
    dr = r - r(-1);
end;

shocks; var e_u; stderr 0.5; var e_y; stderr 0.8; corr e_u, e_y = 0.3; end;
planner_objective pi^2 + 0.5*y^2 + 0.2*pi*y + 0.3*dr^2 + 2*g^2;
@#ifdef discretion
discretionary_policy(instruments=(r, g), planner_discount=beta, irf=0, noprint,
                     discretionary_tol=1e-14);
@#else
ramsey_model(instruments=(r, g), planner_discount=beta);
stoch_simul(order=1, irf=0, noprint);
@#endif
