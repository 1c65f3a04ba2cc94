// Operators that the reader rewrites, and a random walk tied down by a [static] equation.
var x a b c d w z;
varexo e u;
parameters rho mu;
rho = 0.8; mu = 0.3;
model;
    x = (1 - rho)*2 + rho(+1)*x(-1) + e;
    a = diff(log(x)) + 0.5*diff(diff(x));
    b = adl(x, 'weight', [1 3]);
    c = normcdf(x, 1.5, 2) + normpdf(x, mu, 1.5) + ln(x) - x^-2*3 + -x^2;
    d = (x > 1)*x + max(x, 1) + EXPECTATION(-1)(x(+1)) + x/STEADY_STATE(x);
    [static] w = 3*x;
    [dynamic] w = w(-1) + u;
    z - w^2 - u(-1);
end;
weight_lag_1 = 0.6; weight_lag_3 = -0.2;
initval; x = 2; w = 6; z = 36; end;
shocks; var e = 0.04; var u = 0.01; end;
