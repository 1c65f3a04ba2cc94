// Top-level statements, whose order and line breaks matter.
var y z;
varexo e u v idle;
parameters a b c d f h scaled;
share = 2^-1^2;
a = share/2;
b = 0.1;
helper = 3; b = 0.7;
c = b*helper;
if share > 0.2 && ~(a == 1)
    d = 1d-1;
else
    d = 0.9;
end
set_param_value('a', 0.4)
copy = a;
f = copy + a;
model;
    y = a*y(-1) + b*e + c*u + d*v + f + h;
    z = scaled*y;
end;
steady_state_model;
    h = 1 - a - f;
    y = 1;
    z = 0;
end;
scaled = 0;
steady;
scaled = 0*h;
shocks; var idle = 5; end;
shocks(overwrite); corr u, e = 0.5; var e = 4; var u; stderr -1; var v; stderr h + y; end;
shocks; var e = 9; var v, u = 0.1; end;
