// Smets and Wouters (2007), "Shocks and Frictions in US Business Cycles: A Bayesian
// DSGE Approach", American Economic Review 97(3), log-linearised.
//
// Names, priors, bounds and start values are those of the authors' replication
// material, so that its results can be compared one to one. As there, the risk premium
// b is scaled to enter the consumption equation with a coefficient of one.
//
// Variables that end in f belong to the economy with flexible prices and wages and no
// mark-up shocks, whose output is the central bank's measure of potential.

@#define economies = ["f", ""]

var
    labobs  ${l^{obs}}$     (long_name='Hours, 100 x log')
    robs    ${r^{obs}}$     (long_name='Federal funds rate, % a quarter')
    pinfobs ${\pi^{obs}}$   (long_name='Inflation, % a quarter')
    dy      ${\Delta y}$    (long_name='Output growth, %')
    dc      ${\Delta c}$    (long_name='Consumption growth, %')
    dinve   ${\Delta i}$    (long_name='Investment growth, %')
    dw      ${\Delta w}$    (long_name='Real wage growth, %')
    ewma    ${m^w}$         (long_name='Wage mark-up innovation, kept for its MA term')
    epinfma ${m^p}$         (long_name='Price mark-up innovation, kept for its MA term')
    zcapf   ${z^f}$         (long_name='Capital utilisation, flexible economy')
    rkf     ${r^{k,f}}$     (long_name='Rental rate of capital, flexible economy')
    kf      ${k^{s,f}}$     (long_name='Capital services, flexible economy')
    pkf     ${q^f}$         (long_name='Value of capital, flexible economy')
    cf      ${c^f}$         (long_name='Consumption, flexible economy')
    invef   ${i^f}$         (long_name='Investment, flexible economy')
    yf      ${y^f}$         (long_name='Output, flexible economy')
    labf    ${l^f}$         (long_name='Hours, flexible economy')
    wf      ${w^f}$         (long_name='Real wage, flexible economy')
    rrf     ${r^f}$         (long_name='Real interest rate, flexible economy')
    mc      ${mc}$          (long_name='Real marginal cost')
    zcap    ${z}$           (long_name='Capital utilisation')
    rk      ${r^k}$         (long_name='Rental rate of capital')
    k       ${k^s}$         (long_name='Capital services')
    pk      ${q}$           (long_name='Value of capital')
    c       ${c}$           (long_name='Consumption')
    inve    ${i}$           (long_name='Investment')
    y       ${y}$           (long_name='Output')
    lab     ${l}$           (long_name='Hours')
    pinf    ${\pi}$         (long_name='Inflation')
    w       ${w}$           (long_name='Real wage')
    r       ${r}$           (long_name='Nominal interest rate')
    a       ${\varepsilon^a}$ (long_name='Productivity')
    b       ${\varepsilon^b}$ (long_name='Risk premium')
    g       ${\varepsilon^g}$ (long_name='Exogenous spending')
    qs      ${\varepsilon^i}$ (long_name='Investment-specific technology')
    ms      ${\varepsilon^r}$ (long_name='Monetary policy disturbance')
    spinf   ${\varepsilon^p}$ (long_name='Price mark-up')
    sw      ${\varepsilon^w}$ (long_name='Wage mark-up')
    kpf     ${k^f}$         (long_name='Installed capital, flexible economy')
    kp      ${k}$           (long_name='Installed capital')
;

varexo
    ea    ${\eta^a}$ (long_name='Productivity shock')
    eb    ${\eta^b}$ (long_name='Risk premium shock')
    eg    ${\eta^g}$ (long_name='Spending shock')
    eqs   ${\eta^i}$ (long_name='Investment shock')
    em    ${\eta^r}$ (long_name='Monetary policy shock')
    epinf ${\eta^p}$ (long_name='Price mark-up shock')
    ew    ${\eta^w}$ (long_name='Wage mark-up shock')
;

parameters
    ctou       ${\delta}$        (long_name='Depreciation rate')
    clandaw    ${\phi_w}$        (long_name='Gross wage mark-up')
    cg         ${g_y}$           (long_name='Share of exogenous spending in output')
    curvp      ${\varepsilon_p}$ (long_name='Kimball curvature, goods')
    curvw      ${\varepsilon_w}$ (long_name='Kimball curvature, labour')
    crhoa      ${\rho_a}$        (long_name='Persistence of productivity')
    crhob      ${\rho_b}$        (long_name='Persistence of the risk premium')
    crhog      ${\rho_g}$        (long_name='Persistence of spending')
    crhoqs     ${\rho_i}$        (long_name='Persistence of investment technology')
    crhoms     ${\rho_r}$        (long_name='Persistence of the policy disturbance')
    crhopinf   ${\rho_p}$        (long_name='Persistence of the price mark-up')
    crhow      ${\rho_w}$        (long_name='Persistence of the wage mark-up')
    cmap       ${\mu_p}$         (long_name='MA term of the price mark-up')
    cmaw       ${\mu_w}$         (long_name='MA term of the wage mark-up')
    csadjcost  ${\varphi}$       (long_name='Investment adjustment cost')
    csigma     ${\sigma_c}$      (long_name='Inverse elasticity of intertemporal substitution')
    chabb      ${\lambda}$       (long_name='Consumption habit')
    cprobw     ${\xi_w}$         (long_name='Calvo probability, wages')
    csigl      ${\sigma_l}$      (long_name='Inverse elasticity of labour supply')
    cprobp     ${\xi_p}$         (long_name='Calvo probability, prices')
    cindw      ${\iota_w}$       (long_name='Wage indexation')
    cindp      ${\iota_p}$       (long_name='Price indexation')
    czcap      ${\psi}$          (long_name='Cost of capital utilisation')
    cfc        ${\phi_p}$        (long_name='One plus the share of fixed costs')
    crpi       ${r_\pi}$         (long_name='Policy response to inflation')
    crr        ${\rho}$          (long_name='Interest rate smoothing')
    cry        ${r_y}$           (long_name='Policy response to the output gap')
    crdy       ${r_{\Delta y}}$  (long_name='Policy response to the change in the gap')
    constepinf ${\bar\pi}$       (long_name='Steady-state inflation, % a quarter')
    constebeta ${100(\beta^{-1}-1)}$ (long_name='Rate of time preference, % a quarter')
    constelab  ${\bar l}$        (long_name='Steady-state hours')
    ctrend     ${\bar\gamma}$    (long_name='Trend growth, % a quarter')
    cgy        ${\rho_{ga}}$     (long_name='Response of spending to productivity')
    calfa      ${\alpha}$        (long_name='Capital share')
;

ctou = 0.025;
clandaw = 1.5;
cg = 0.18;
curvp = 10;
curvw = 10;

// The authors' posterior mode, to four decimals.
crhoa = 0.9588;
crhob = 0.1824;
crhog = 0.9762;
crhoqs = 0.7096;
crhoms = 0.1271;
crhopinf = 0.9038;
crhow = 0.9719;
cmap = 0.7449;
cmaw = 0.8881;
csadjcost = 5.4882;
csigma = 1.3952;
chabb = 0.7124;
cprobw = 0.7375;
csigl = 1.9199;
cprobp = 0.6563;
cindw = 0.5920;
cindp = 0.2284;
czcap = 0.5472;
cfc = 1.6150;
crpi = 2.0295;
crr = 0.8153;
cry = 0.0847;
crdy = 0.2229;
constepinf = 0.8180;
constebeta = 0.1607;
constelab = -0.1031;
ctrend = 0.4320;
cgy = 0.5261;
calfa = 0.1928;

model(linear);
    // The balanced growth path.
    # growth = 1 + ctrend/100;
    # real_rate = (1 + constebeta/100)*growth^csigma;
    # discount = growth/real_rate;
    # rental = real_rate - 1 + ctou;
    # wage = (1 - calfa)*((calfa/rental)^calfa/cfc)^(1/(1 - calfa));
    # k_y = cfc*(calfa*wage/((1 - calfa)*rental))^(1 - calfa);
    # i_k = 1 - (1 - ctou)/growth;
    # i_y = i_k*growth*k_y;
    # c_y = 1 - cg - i_y;
    # wage_bill_c = (1 - calfa)/calfa*rental*k_y/(clandaw*c_y);

    // Slopes.
    # habit = chabb/growth;
    # c_rate = (1 - habit)/(csigma*(1 + habit));
    # c_hours = (csigma - 1)*wage_bill_c/(csigma*(1 + habit));
    # adjustment = growth^2*csadjcost;
    # kappa_p = (1 - cprobp)*(1 - discount*cprobp)/(cprobp*(1 + (cfc - 1)*curvp));
    # kappa_w = (1 - cprobw)*(1 - discount*cprobw)/(cprobw*(1 + (clandaw - 1)*curvw));

@#for f in economies
    @#if f == "f"
        @#define economy = "flexible"
        @#define real_interest = "rrf"
    @#else
        @#define economy = "sticky"
        @#define real_interest = "(r - pinf(+1))"
    @#endif

    [name='Resource constraint, @{economy}']
    y@{f} = c_y*c@{f} + i_y*inve@{f} + rental*k_y*zcap@{f} + g;

    [name='Consumption, @{economy}']
    c@{f} = (habit*c@{f}(-1) + c@{f}(+1))/(1 + habit)
        + c_hours*(lab@{f} - lab@{f}(+1)) - c_rate*@{real_interest} + b;

    [name='Investment, @{economy}']
    inve@{f} = (inve@{f}(-1) + discount*inve@{f}(+1) + pk@{f}/adjustment)/(1 + discount) + qs;

    [name='Value of capital, @{economy}']
    pk@{f} = (rental*rk@{f}(+1) + (1 - ctou)*pk@{f}(+1))/real_rate
        - @{real_interest} + b/c_rate;

    [name='Production, @{economy}']
    y@{f} = cfc*(a + calfa*k@{f} + (1 - calfa)*lab@{f});

    [name='Capital services, @{economy}']
    k@{f} = kp@{f}(-1) + zcap@{f};

    [name='Utilisation, @{economy}']
    zcap@{f} = (1 - czcap)/czcap*rk@{f};

    [name='Capital accumulation, @{economy}']
    kp@{f} = (1 - i_k)*kp@{f}(-1) + i_k*(inve@{f} + adjustment*qs);

    [name='Factor demand, @{economy}']
    rk@{f} + k@{f} = w@{f} + lab@{f};
@#endfor

    [name='Constant mark-up, flexible']
    calfa*rkf + (1 - calfa)*wf = a;

    [name='Labour supply, flexible']
    wf = csigl*labf + (cf - habit*cf(-1))/(1 - habit);

    [name='Marginal cost']
    mc = calfa*rk + (1 - calfa)*w - a;

    [name='Price Phillips curve']
    pinf = (cindp*pinf(-1) + discount*pinf(+1) + kappa_p*mc)/(1 + discount*cindp) + spinf;

    [name='Wage Phillips curve']
    w = (w(-1) + cindw*pinf(-1) - (1 + discount*cindw)*pinf + discount*(w(+1) + pinf(+1))
        + kappa_w*(csigl*lab + (c - habit*c(-1))/(1 - habit) - w))/(1 + discount) + sw;

    [name='Policy rule']
    r = crr*r(-1) + (1 - crr)*(crpi*pinf + cry*(y - yf))
        + crdy*((y - yf) - (y(-1) - yf(-1))) + ms;

    [name='Productivity']
    a = crhoa*a(-1) + ea;
    [name='Risk premium']
    b = crhob*b(-1) + eb;
    [name='Exogenous spending']
    g = crhog*g(-1) + eg + cgy*ea;
    [name='Investment technology']
    qs = crhoqs*qs(-1) + eqs;
    [name='Policy disturbance']
    ms = crhoms*ms(-1) + em;
    [name='Price mark-up']
    spinf = crhopinf*spinf(-1) + epinfma - cmap*epinfma(-1);
    [name='Price mark-up innovation']
    epinfma = epinf;
    [name='Wage mark-up']
    sw = crhow*sw(-1) + ewma - cmaw*ewma(-1);
    [name='Wage mark-up innovation']
    ewma = ew;

@#for x in ["y", "c", "inve", "w"]
    [name='Observed growth of @{x}']
    d@{x} = ctrend + @{x} - @{x}(-1);
@#endfor
    [name='Observed hours']
    labobs = constelab + lab;
    [name='Observed inflation']
    pinfobs = constepinf + pinf;
    [name='Observed interest rate']
    robs = 100*((1 + constepinf/100)*real_rate - 1) + r;
end;

steady_state_model;
@#for x in ["y", "c", "inve", "w"]
    d@{x} = ctrend;
@#endfor
    labobs = constelab;
    pinfobs = constepinf;
    robs = 100*((1 + constepinf/100)*(1 + constebeta/100)*(1 + ctrend/100)^csigma - 1);
end;

shocks;
    var ea;    stderr 0.4518;
    var eb;    stderr 0.2425;
    var eg;    stderr 0.5200;
    var eqs;   stderr 0.4501;
    var em;    stderr 0.2398;
    var epinf; stderr 0.1411;
    var ew;    stderr 0.2444;
end;

varobs dy dc dinve labobs pinfobs dw robs;

estimated_params;
    // name       start      lower  upper   prior          mean   s.d.
    stderr ea,    0.4618,    0.01,  3,      inv_gamma_pdf, 0.1,   2;
    stderr eb,    0.1818513, 0.025, 5,      inv_gamma_pdf, 0.1,   2;
    stderr eg,    0.6090,    0.01,  3,      inv_gamma_pdf, 0.1,   2;
    stderr eqs,   0.46017,   0.01,  3,      inv_gamma_pdf, 0.1,   2;
    stderr em,    0.2397,    0.01,  3,      inv_gamma_pdf, 0.1,   2;
    stderr epinf, 0.1455,    0.01,  3,      inv_gamma_pdf, 0.1,   2;
    stderr ew,    0.2089,    0.01,  3,      inv_gamma_pdf, 0.1,   2;
    crhoa,        0.9676,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhob,        0.2703,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhog,        0.9930,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhoqs,       0.5724,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhoms,       0.3,       0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhopinf,     0.8692,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    crhow,        0.9546,    0.001, 0.9999, beta_pdf,      0.5,   0.2;
    cmap,         0.7652,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    cmaw,         0.8936,    0.01,  0.9999, beta_pdf,      0.5,   0.2;
    csadjcost,    6.3325,    2,     15,     normal_pdf,    4,     1.5;
    csigma,       1.2312,    0.25,  3,      normal_pdf,    1.5,   0.375;
    chabb,        0.7205,    0.001, 0.99,   beta_pdf,      0.7,   0.1;
    cprobw,       0.7937,    0.3,   0.95,   beta_pdf,      0.5,   0.1;
    csigl,        2.8401,    0.25,  10,     normal_pdf,    2,     0.75;
    cprobp,       0.7813,    0.5,   0.95,   beta_pdf,      0.5,   0.1;
    cindw,        0.4425,    0.01,  0.99,   beta_pdf,      0.5,   0.15;
    cindp,        0.3291,    0.01,  0.99,   beta_pdf,      0.5,   0.15;
    czcap,        0.2648,    0.01,  1,      beta_pdf,      0.5,   0.15;
    cfc,          1.4672,    1,     3,      normal_pdf,    1.25,  0.125;
    crpi,         1.7985,    1,     3,      normal_pdf,    1.5,   0.25;
    crr,          0.8258,    0.5,   0.975,  beta_pdf,      0.75,  0.1;
    cry,          0.0893,    0.001, 0.5,    normal_pdf,    0.125, 0.05;
    crdy,         0.2239,    0.001, 0.5,    normal_pdf,    0.125, 0.05;
    constepinf,   0.7,       0.1,   2,      gamma_pdf,     0.625, 0.1;
    constebeta,   0.7420,    0.01,  2,      gamma_pdf,     0.25,  0.1;
    constelab,    1.2918,    -10,   10,     normal_pdf,    0,     2;
    ctrend,       0.3982,    0.1,   0.8,    normal_pdf,    0.4,   0.1;
    cgy,          0.05,      0.01,  2,      normal_pdf,    0.5,   0.25;
    calfa,        0.24,      0.01,  1,      normal_pdf,    0.3,   0.05;
end;
