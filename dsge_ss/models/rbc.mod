// A real business cycle model with stochastic growth, in nonlinear form.
//
// Households maximise E sum beta^t (log C - psi*b*h^(1 + nu)/(1 + nu)) and output is
// K^alpha*(A*h)^(1 - alpha). Quantities are divided by the level of technology A, whose
// gross growth rate is z. Each of the four observables has a shock to explain it:
// technology, the disutility of work, the efficiency of investment and exogenous
// spending (government and net exports). Shocks are in percent.

var
    y     ${y}$        (long_name='Output')
    c     ${c}$        (long_name='Consumption')
    i     ${i}$        (long_name='Investment')
    k     ${k}$        (long_name='Capital, end of period')
    h     ${h}$        (long_name='Hours')
    w     ${w}$        (long_name='Real wage')
    rk    ${r^k}$      (long_name='Rental rate of capital')
    z     ${z}$        (long_name='Gross growth of technology')
    b     ${b}$        (long_name='Disutility of work')
    v     ${v}$        (long_name='Efficiency of investment')
    g     ${g}$        (long_name='Exogenous spending')
    dy    ${\Delta y}$ (long_name='Output growth per head, %')
    dc    ${\Delta c}$ (long_name='Consumption growth per head, %')
    di    ${\Delta i}$ (long_name='Investment growth per head, %')
    hours ${\hat h}$   (long_name='Hours per head, % from the steady state')
;

varexo
    e_z ${\epsilon_z}$ (long_name='Technology shock')
    e_b ${\epsilon_b}$ (long_name='Labour supply shock')
    e_v ${\epsilon_v}$ (long_name='Investment shock')
    e_g ${\epsilon_g}$ (long_name='Spending shock')
;

parameters
    beta   ${\beta}$  (long_name='Discount factor')
    delta  ${\delta}$ (long_name='Depreciation rate')
    g_y    ${g_y}$    (long_name='Share of exogenous spending in output')
    h_ss   ${\bar h}$ (long_name='Steady-state hours')
    alpha  ${\alpha}$ (long_name='Capital share')
    nu     ${\nu}$    (long_name='Inverse Frisch elasticity')
    gamma  ${\gamma}$ (long_name='Trend growth, % a quarter')
    rho_z  ${\rho_z}$ (long_name='Persistence of technology growth')
    rho_b  ${\rho_b}$ (long_name='Persistence of the disutility of work')
    rho_v  ${\rho_v}$ (long_name='Persistence of the efficiency of investment')
    rho_g  ${\rho_g}$ (long_name='Persistence of spending')
    psi    ${\psi}$   (long_name='Weight of work in utility, set to give h_ss')
    g_ss   ${\bar g}$ (long_name='Steady-state spending, set to give g_y')
;

beta = 0.99;
delta = 0.025;
g_y = 0.18;
h_ss = 1/3;
alpha = 0.3;
nu = 1;
gamma = 0.4;
rho_z = 0.2;
rho_b = 0.95;
rho_v = 0.9;
rho_g = 0.95;

model;
    [name='Production']
    y = (k(-1)/z)^alpha*h^(1 - alpha);

    [name='Resource constraint']
    y = c + i + g;

    [name='Capital accumulation']
    k = (1 - delta)*k(-1)/z + v*i;

    [name='Euler equation']
    1/(c*v) = beta*(rk(+1) + (1 - delta)/v(+1))/(z(+1)*c(+1));

    [name='Labour supply']
    w = psi*b*c*h^nu;

    [name='Labour demand']
    w = (1 - alpha)*y/h;

    [name='Capital demand']
    rk = alpha*y*z/k(-1);

    [name='Technology growth']
    log(z) = (1 - rho_z)*gamma/100 + rho_z*log(z(-1)) + e_z/100;
    [name='Disutility of work']
    log(b) = rho_b*log(b(-1)) + e_b/100;
    [name='Efficiency of investment']
    log(v) = rho_v*log(v(-1)) + e_v/100;
    [name='Exogenous spending']
    log(g/g_ss) = rho_g*log(g(-1)/g_ss) + e_g/100;

@#for x in ["y", "c", "i"]
    [name='Observed growth of @{x}']
    d@{x} = 100*log(z*@{x}/@{x}(-1));
@#endfor
    [name='Observed hours']
    hours = 100*log(h/h_ss);
end;

steady_state_model;
    z = exp(gamma/100);
    b = 1;
    v = 1;
    h = h_ss;
    rk = z/beta - 1 + delta;
    k = z*h*(alpha/rk)^(1/(1 - alpha));
    y = (k/z)^alpha*h^(1 - alpha);
    w = (1 - alpha)*y/h;
    i = (1 - (1 - delta)/z)*k;
    g_ss = g_y*y;
    g = g_ss;
    c = y - i - g;
    psi = w/(c*h^nu);
    dy = gamma;
    dc = gamma;
    di = gamma;
    hours = 0;
end;

shocks;
    var e_z; stderr 1;
    var e_b; stderr 1.2;
    var e_v; stderr 0.5;
    var e_g; stderr 3;
end;

varobs dy dc di hours;

estimated_params;
    stderr e_z, inv_gamma_pdf, 1,   2;
    stderr e_b, inv_gamma_pdf, 1,   2;
    stderr e_v, inv_gamma_pdf, 1,   2;
    stderr e_g, inv_gamma_pdf, 2,   2;
    alpha,      beta_pdf,      0.3, 0.05;
    nu,         gamma_pdf,     1,   0.5;
    gamma,      normal_pdf,    0.4, 0.1;
    rho_z,      beta_pdf,      0.3, 0.15;
    rho_b,      beta_pdf,      0.8, 0.1;
    rho_v,      beta_pdf,      0.8, 0.1;
    rho_g,      beta_pdf,      0.8, 0.1;
end;
