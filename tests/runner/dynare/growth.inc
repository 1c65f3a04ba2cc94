// Growth with full consumption smoothing, a productivity cycle and a taste shock.
var c k a d;
varexo e u;
parameters alpha beta delta;
alpha = 0.3; beta = 0.97; delta = 0.08;
model;
    [name='Euler'] d/c = beta*d(+1)/c(+1)*(alpha*a(+1)*k^(alpha-1) + 1 - delta);
    c + k = a*k(-1)^alpha + (1 - delta)*k(-1);
    log(a) = 1.1*log(a(-1)) - 0.3*log(a(-2)) + e;
    log(d) = 0.6*log(d(-1)) + u;
end;
initval; c = 1; k = 4; a = 1; d = 1; end;
shocks; var e; stderr 0.02; var u; stderr 0.03; corr e, u = 0.4; end;
