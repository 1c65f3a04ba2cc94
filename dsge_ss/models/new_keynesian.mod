// The small New Keynesian model of An and Schorfheide, log-linearised, with the priors
// and observables that Herbst and Schorfheide use for it. Deviations are in percent.
//
// The rule responds to y - g, which is output less its flexible-price level.

var
    y    ${\hat y}$    (long_name='Output, detrended')
    pi   ${\hat\pi}$   (long_name='Inflation')
    R    ${\hat R}$    (long_name='Nominal interest rate')
    g    ${\hat g}$    (long_name='Government spending')
    z    ${\hat z}$    (long_name='Technology growth')
    ygr  ${YGR}$       (long_name='Output growth per head, % a quarter')
    infl ${INFL}$      (long_name='Inflation, % a year')
    int  ${INT}$       (long_name='Federal funds rate, % a year')
;

varexo
    e_R ${\epsilon_R}$ (long_name='Monetary policy shock')
    e_g ${\epsilon_g}$ (long_name='Spending shock')
    e_z ${\epsilon_z}$ (long_name='Technology growth shock')
;

parameters
    tau     ${\tau}$         (long_name='Inverse elasticity of intertemporal substitution')
    kappa   ${\kappa}$       (long_name='Slope of the Phillips curve')
    psi_1   ${\psi_1}$       (long_name='Policy response to inflation')
    psi_2   ${\psi_2}$       (long_name='Policy response to the output gap')
    r_A     ${r^{(A)}}$      (long_name='Rate of time preference, % a year')
    pi_A    ${\pi^{(A)}}$    (long_name='Steady-state inflation, % a year')
    gamma_Q ${\gamma^{(Q)}}$ (long_name='Trend growth, % a quarter')
    rho_R   ${\rho_R}$       (long_name='Interest rate smoothing')
    rho_g   ${\rho_g}$       (long_name='Persistence of spending')
    rho_z   ${\rho_z}$       (long_name='Persistence of technology growth')
;

// Round values near the estimates on US data for 1983-2002.
tau = 2.5;
kappa = 0.8;
psi_1 = 1.9;
psi_2 = 0.5;
r_A = 0.4;
pi_A = 3.3;
gamma_Q = 0.55;
rho_R = 0.8;
rho_g = 0.98;
rho_z = 0.9;

model(linear);
    # beta = 1/(1 + r_A/400);

    [name='Euler equation']
    y - g = y(+1) - g(+1) - (R - pi(+1) - z(+1))/tau;

    [name='Phillips curve']
    pi = beta*pi(+1) + kappa*(y - g);

    [name='Policy rule']
    R = rho_R*R(-1) + (1 - rho_R)*(psi_1*pi + psi_2*(y - g)) + e_R;

    [name='Government spending']
    g = rho_g*g(-1) + e_g;
    [name='Technology growth']
    z = rho_z*z(-1) + e_z;

    [name='Observed output growth']
    ygr = gamma_Q + y - y(-1) + z;
    [name='Observed inflation']
    infl = pi_A + 4*pi;
    [name='Observed interest rate']
    int = pi_A + r_A + 4*gamma_Q + 4*R;
end;

steady_state_model;
    y = 0;
    pi = 0;
    R = 0;
    g = 0;
    z = 0;
    ygr = gamma_Q;
    infl = pi_A;
    int = pi_A + r_A + 4*gamma_Q;
end;

shocks;
    var e_R; stderr 0.2;
    var e_g; stderr 0.65;
    var e_z; stderr 0.2;
end;

varobs ygr infl int;

// The inverse gamma priors have 4 degrees of freedom and scales s of 0.4, 1 and 0.5,
// hence a mean of s*sqrt(pi/2) and a standard deviation of s*sqrt(2 - pi/2).
estimated_params;
    stderr e_R, inv_gamma_pdf, 0.5013256549, 0.2620545510;
    stderr e_g, inv_gamma_pdf, 1.2533141373, 0.6551363776;
    stderr e_z, inv_gamma_pdf, 0.6266570687, 0.3275681888;
    tau,        gamma_pdf,     2,   0.5;
    kappa,      uniform_pdf,   , , 0, 1;
    psi_1,      gamma_pdf,     1.5, 0.25;
    psi_2,      gamma_pdf,     0.5, 0.25;
    r_A,        gamma_pdf,     0.5, 0.5;
    pi_A,       gamma_pdf,     7,   2;
    gamma_Q,    normal_pdf,    0.4, 0.2;
    rho_R,      uniform_pdf,   , , 0, 1;
    rho_g,      uniform_pdf,   , , 0, 1;
    rho_z,      uniform_pdf,   , , 0, 1;
end;
