//dsge_ss format 1;

var y;

varexo e;

parameters rho;

rho = 0.7;

model;
    y = rho*y(-1) + e;
end;

shocks;
    var e; stderr 0.5;
end;

varobs y;

estimated_params;
    rho, , 0.1, 2, normal_pdf, 0.7, 0.4;
    stderr e, , 0.3, 3, gamma_pdf, 0.5, 0.3;
end;
//dsge_ss bounds rho, 0.1, 2, -Inf, Inf;
//dsge_ss bounds stderr e, 0.3, 3, -Inf, Inf;
