// Discretion in a nonlinear model, around a steady state given in closed form.
var P Y R u gap inflation;
varexo e;
parameters beta kappa;
beta = 0.99; kappa = 0.3;

model;
    P = P(+1)^(0.6*beta)*P(-1)^0.3*(Y/2)^kappa*exp(u);
    1/Y = beta*R/(Y(+1)*P(+1));
    u = 0.5*u(-1) + e;
    gap = log(Y/2);
    inflation = P - 1;
end;

steady_state_model; P = 1; Y = 2; R = 1/beta; u = 0; gap = 0; inflation = 0; end;
shocks; var e; stderr 0.01; end;
planner_objective inflation^2 + 0.2*gap^2;
discretionary_policy(instruments=(R), planner_discount=beta, irf=0, noprint,
                     discretionary_tol=1e-14);
