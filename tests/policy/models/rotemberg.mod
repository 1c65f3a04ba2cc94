// Price adjustment costs, a distorted steady state and a dislike of high interest rates, so that
// optimal inflation is not zero. The closed form sets `slope` from the instrument.
var c n pi R a;
varexo e;
parameters beta cost elasticity rho dislike slope;
beta = 0.98; cost = 30; elasticity = 6; rho = 0.8; dislike = 4; slope = 0;

model;
    1/c = beta*R/(c(+1)*pi(+1));
    cost*(pi - 1)*pi = 1 - elasticity + elasticity*c*n/exp(a)
        + beta*cost*(pi(+1) - 1)*pi(+1)*c/c(+1)*exp(a(+1) - a)*n(+1)/n + slope*a;
    c = exp(a)*n*(1 - cost/2*(pi - 1)^2);
    a = rho*a(-1) + e;
end;

@#ifndef guesses_only
steady_state_model;
    a = 0;
    pi = beta*R;
    slope = 2*R;
    share = 1 - cost/2*(pi - 1)^2;
    n = sqrt((elasticity - 1 + (1 - beta)*cost*(pi - 1)*pi)/(elasticity*share));
    c = n*share;
end;
@#endif

initval;
    R = 1.02;
@#ifdef guesses_only
    c = 0.9; n = 0.9; pi = 1;
@#endif
end;

shocks; var e; stderr 0.02; end;
planner_objective log(c) - n^2/2 - dislike*(R - 1)^2;
ramsey_model(instruments=(R), planner_discount=beta);
stoch_simul(order=2, irf=0, noprint);
