// A New Keynesian economy without its policy rule.
var p x r v;
varexo e;
parameters beta kappa phi;
beta = 0.98; kappa = 0.2; phi = 1.5;
model;
    p = beta*p(+1) + kappa*x + v;
    x = x(+1) - (r - p(+1));
    v = 0.5*v(-1) + e;
    @#ifdef rule
    r = phi*p;
    @#endif
end;
shocks; var e; stderr 0.5; end;
