// An output gap and a Phillips curve.
var x p;
varexo e u;
parameters rho kappa target;
rho = 0.5; kappa = 0.1; target = 0.4;
model(linear);
    x = rho*x(-1) + e;
    p - target = 0.9*(p(+1) - target) + kappa*x + u;
end;
shocks; var e; stderr 0.4; var u; stderr 0.3; end;
varobs x p;
