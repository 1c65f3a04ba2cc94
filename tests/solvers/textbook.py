"""Correct textbook models, for tests to solve and to break."""

RBC = """var c k y i a;
varexo e;
parameters alpha beta delta rho;
alpha = 0.33; beta = 0.99; delta = 0.025; rho = 0.9;
model;
[name='Euler'] 1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
[name='production'] y = exp(a)*k(-1)^alpha;
[name='capital'] k = (1 - delta)*k(-1) + i;
[name='resources'] y = c + i;
[name='technology'] a = rho*a(-1) + e;
end;
shocks; var e; stderr 0.01; end;
"""

RBC_STEADY_STATE = """steady_state_model;
a = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
i = delta*k;
c = y - i;
end;
"""

NEW_KEYNESIAN = """var x pi r v;
varexo e;
parameters beta kappa phi_pi phi_x rho;
beta = 0.99; kappa = 0.1; phi_pi = 1.5; phi_x = 0; rho = 0.5;
model(linear);
x = x(+1) - (r - pi(+1));
pi = beta*pi(+1) + kappa*x;
r = phi_pi*pi + phi_x*x + v;
v = rho*v(-1) + e;
end;
shocks; var e; stderr 1; end;
"""
