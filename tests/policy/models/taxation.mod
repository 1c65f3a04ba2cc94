// An income tax pays for a public good. Capital is dated at the start of the period, there is a
// second lead inside a nonlinear term, and the steady state has guesses only.
var c k g tax a;
varexo e;
predetermined_variables k;
parameters beta alpha delta taste rho;
beta = 0.96; alpha = 0.3; delta = 0.1; taste = 0.3; rho = 0.7;

model;
    1/c = beta/c(+1)*(1 - delta + (1 - tax(+1))*alpha*exp(a(+1))*k(+1)^(alpha - 1))
        + 0.02*(1/c(+2) - 1/c(+1));
    c + k(+1) + g = exp(a)*k^alpha + (1 - delta)*k;
    g = tax*exp(a)*k^alpha;
    a = rho*a(-1) + 0.1*a(-2) + e;
end;

initval; c = 0.85; k = 2.2; g = 0.2; tax = 0.17; end;
shocks; var e; stderr 0.02; end;
planner_objective log(c) + taste*log(g);
ramsey_model(planner_discount=beta);
stoch_simul(order=2, irf=0, noprint);
