// Polansky, Tonner and Vasicek's nonlinear model of the Czech economy, stationarised and
// approximated in levels. Rates are gross and quarterly, prices are relative to that of
// domestic output, and equation numbers are the paper's. With its adjustment costs on
// imports at zero (93), every Omega is 1.
//
// The paper observes 100 x log levels with measurement errors. With `levels` (default)
// 14 states mes_S cumulate the growth rates dmes_S around observation trends, and need a
// diffuse start. With `levels = false` the growth rates themselves are observed. They
// then get white noise of the same sizes, which is a different model of the data.
//
// Corrections:
//   (22)   no 1/mu, which belongs to the model before it is stationarised;
//   (76)   the Lambdas of Table 1 are gross rates, not logs;
//   (83)   no second division by the exchange rate, by (21) and section 5.3;
//   (84)   its coefficients are taken to be rho_bW of Table 3 and Gamma_bW of Table 1,
//          a judgement with large effects;
//   (89)   the rule targets year-on-year inflation, as in (8);
//   (91)   exports earn px, as in (46); (92) input demand depends on the cost qx;
//   (131), (135), (136) add population growth, as (108)-(114) do;
//   5.3    z is restored to output, gL to investment, and a sign to consumption.
// Odd, but as printed: (86) and (87) weight by xd; epsilon_x is both the variety and the
// input elasticity; (23) has no Euler wedge; (91) has no premium; (90) is in levels.
// Equations with leads keep their printed arrangement, on which the risk shift depends.
// This reading does not reproduce the paper's Table 2.

@#ifndef levels
    @#define levels = true
@#endif

// Series observed as levels: name, gross growth rate and its steady state.
@#define series = [("PI", "Pi_i", "Pi_ss"), ("PX", "Pi_x", "Pi_ss/alpha_X")]
@#define series = series + [("PM", "Pi_M", "Pi_ss/alpha_X"), ("W", "Pi_wage", "Lambda_z*Pi_ss")]
@#define series = series + [("L", "gL*ld/ld(-1)", "Lambda_L"), ("EX", "dex", "dex_ss")]
@#define series = series + [("C", "c_dot", "Lambda_y"), ("I", "i_dot", "Lambda_y")]
@#define series = series + [("X", "x_dot", "Lambda_x"), ("M", "M_dot", "Lambda_x")]
@#define series = series + [("YW", "yW_dot", "Lambda_x"), ("PIW", "Pi_W", "Pi_W_ss")]
@#define series = series + [("CPI", "Pi_c", "Pi_ss"), ("G", "g_dot", "Lambda_y")]
@#define marks = [S for (S, rate, mean) in series]
@#define titles = ["Investment prices", "Export prices", "Import prices", "Wages", "Employment"]
@#define titles = titles + ["Exchange rate", "Consumption", "Investment", "Exports", "Imports"]
@#define titles = titles + ["Foreign demand", "Foreign prices", "CPI", "Government spending"]

@#if levels
    @#define observed = "mes"
@#else
    @#define observed = "dmes"
@#endif

var
    c            ${c}$              (long_name='Consumption')
    invest       ${i}$              (long_name='Investment')
    g            ${g}$              (long_name='Government spending')
    x            ${x}$              (long_name='Exports')
    M            ${M}$              (long_name='Imports')
    yd           ${y^d}$            (long_name='Domestic output')
    yM           ${y^M}$            (long_name='Sales of importers')
    yW           ${y^W}$            (long_name='Foreign demand')
    k            ${k}$              (long_name='Capital, end of period')
    u            ${u}$              (long_name='Capital utilisation')
    ld           ${l^d}$            (long_name='Labour demand')
    l            ${l}$              (long_name='Hours')
    cd           ${c^d}$            (long_name='Domestic goods in consumption')
    cM           ${c^M}$            (long_name='Imports in consumption')
    id           ${i^d}$            (long_name='Domestic goods in investment')
    iM           ${i^M}$            (long_name='Imports in investment')
    xd           ${x^d}$            (long_name='Domestic goods in exports')
    xM           ${x^M}$            (long_name='Imports in exports')
    bW           ${b^W}$            (long_name='Foreign bonds over output')
    lam          ${\lambda}$        (long_name='Marginal utility of income')
    q            ${q}$              (long_name='Value of capital')
    rk           ${r}$              (long_name='Rental rate of capital')
    w            ${w}$              (long_name='Real wage')
    w_star       ${w^*}$            (long_name='Reset wage')
    mc           ${mc}$             (long_name='Marginal cost')
    R            ${R}$              (long_name='Interest rate')
    RW           ${R^W}$            (long_name='Foreign interest rate')
    prem         ${prem}$           (long_name='Risk premium')
    dex          ${\Delta ex}$      (long_name='Nominal depreciation')
    rer          ${rer}$            (long_name='Real exchange rate')
    pc           ${p^c}$            (long_name='Price of consumption')
    pinv         ${p^i}$            (long_name='Price of investment')
    pM           ${p^M}$            (long_name='Price of imports')
    px           ${p^x}$            (long_name='Price of exports')
    qx           ${q^x}$            (long_name='Cost of exports')
    f            ${f}$              (long_name='Recursion of wage setters')
    g1           ${g^1}$            (long_name='Expected cost, domestic firms')
    g2           ${g^2}$            (long_name='Expected revenue, domestic firms')
    gM1          ${g^{M1}}$         (long_name='Expected cost, importers')
    gM2          ${g^{M2}}$         (long_name='Expected revenue, importers')
    gx1          ${g^{x1}}$         (long_name='Expected cost, exporters')
    gx2          ${g^{x2}}$         (long_name='Expected revenue, exporters')
    vp           ${v^p}$            (long_name='Dispersion of domestic prices')
    vw           ${v^w}$            (long_name='Dispersion of wages')
    vM           ${v^M}$            (long_name='Dispersion of import prices')
    vx           ${v^x}$            (long_name='Dispersion of export prices')
    Pi           ${\Pi}$            (long_name='Domestic inflation')
    Pi_c         ${\Pi^c}$          (long_name='Consumer price inflation')
    Pi_i         ${\Pi^i}$          (long_name='Investment price inflation')
    Pi_M         ${\Pi^M}$          (long_name='Import price inflation')
    Pi_x         ${\Pi^x}$          (long_name='Export price inflation')
    Pi_xf        ${\tilde\Pi^x}$    (long_name='Export price inflation, foreign currency')
    Pi_wage      ${\Pi^w}$          (long_name='Wage inflation')
    Pi_W         ${\Pi^W}$          (long_name='Foreign inflation')
    Pi_Wd        ${\Pi^{W*}}$       (long_name='Foreign inflation, domestic currency')
    Pi4          ${\Pi4}$           (long_name='Year-on-year inflation')
    target       ${target}$         (long_name='Inflation target, year on year')
    Pi_star      ${\Pi^*}$          (long_name='Relative reset price, domestic firms')
    Pi_wage_star ${\Pi^{*w}}$       (long_name='Relative reset wage')
    Pi_M_star    ${\Pi^{M*}}$       (long_name='Relative reset price, importers')
    Pi_xf_star   ${\tilde\Pi^{x*}}$ (long_name='Relative reset price, exporters')
    yd_dot       ${\dot y^d}$       (long_name='Output growth')
    c_dot        ${\dot c}$         (long_name='Consumption growth')
    i_dot        ${\dot i}$         (long_name='Investment growth')
    x_dot        ${\dot x}$         (long_name='Export growth')
    M_dot        ${\dot M}$         (long_name='Import growth')
    g_dot        ${\dot g}$         (long_name='Government spending growth')
    yW_dot       ${\dot y^W}$       (long_name='Foreign demand growth')
    z            ${z}$              (long_name='Trend growth per head')
    mu           ${\mu}$            (long_name='Growth of investment technology')
    A            ${A}$              (long_name='Growth of neutral technology')
    gL           ${\gamma^L}$       (long_name='Population growth')
    d            ${d}$              (long_name='Intertemporal preference')
    varphi       ${\varphi}$        (long_name='Disutility of work')
    aR_dot       ${\dot{aR}}$       (long_name='Growth of regulated prices')
    aO_dot       ${\dot{aO}}$       (long_name='Growth of openness')
    aX_dot       ${\dot{aX}}$       (long_name='Growth of export technology')
    aG_dot       ${\dot{aG}}$       (long_name='Growth of government technology')
    k_euler      ${\kappa^{euler}}$ (long_name='Wedge in the Euler equation')
    k_forex      ${\kappa^{forex}}$ (long_name='Wedge in interest parity')
    mes_R        ${mes^R}$       (long_name='Interest rate, % a year')
    mes_RW       ${mes^{RW}}$    (long_name='Foreign interest rate, % a year')
@#for j in 1:length(series)
    @#define S = marks[j]
    dmes_@{S}    ${\Delta mes^{@{S}}}$ (long_name='@{titles[j]}, growth in %')
    @#if levels
    mes_@{S}     ${mes^{@{S}}}$  (long_name='@{titles[j]}, 100 x log')
    @#endif
@#endfor
;

varexo
    xi_mu     ${\xi^{\mu}}$     (long_name='Investment technology shock')
    xi_A      ${\xi^{A}}$       (long_name='Neutral technology shock')
    xi_d      ${\xi^{d}}$       (long_name='Intertemporal preference shock')
    xi_varphi ${\xi^{\varphi}}$ (long_name='Labour supply shock')
    xi_m      ${\xi^{m}}$       (long_name='Monetary policy shock')
    xi_PiW    ${\xi^{\Pi^W}}$   (long_name='Foreign inflation shock')
    xi_yW     ${\xi^{y^W}}$     (long_name='Foreign demand shock')
    xi_RW     ${\xi^{R^W}}$     (long_name='Foreign interest rate shock')
    xi_prem   ${\xi^{prem}}$    (long_name='Risk premium shock')
    xi_aO     ${\xi^{aO}}$      (long_name='Openness shock')
    xi_aR     ${\xi^{aR}}$      (long_name='Regulated price shock')
    xi_aG     ${\xi^{aG}}$      (long_name='Government technology shock')
    xi_L      ${\xi^{L}}$       (long_name='Population shock')
    xi_g      ${\xi^{g}}$       (long_name='Government spending shock')
    xi_aX     ${\xi^{aX}}$      (long_name='Export technology shock')
    xi_target ${\xi^{target}}$  (long_name='Inflation target shock')
    xi_uip    ${\xi^{uip}}$     (long_name='Interest parity shock')
    xi_forex  ${\xi^{forex}}$   (long_name='Parity wedge shock')
    xi_euler  ${\xi^{euler}}$   (long_name='Euler wedge shock')
;

parameters
    beta       ${\beta}$               (long_name='Discount factor')
    alpha      ${\alpha}$              (long_name='Capital share')
    delta      ${\delta}$              (long_name='Depreciation rate')
    tau_c      ${\tau_C}$              (long_name='Consumption tax')
    tau_w      ${\tau_W}$              (long_name='Labour tax')
    tau_k      ${\tau_K}$              (long_name='Capital tax')
    h          ${h}$                   (long_name='Consumption habit')
    psi        ${\psi}$                (long_name='Weight of work in utility')
    vartheta   ${\vartheta}$           (long_name='Inverse Frisch elasticity')
    kappa      ${\kappa}$              (long_name='Investment adjustment cost')
    gamma_2    ${\gamma_2}$            (long_name='Curvature of the utilisation cost')
    Gamma_bW   ${\Gamma_{bW}}$         (long_name='Response of the premium to foreign assets')
    epsilon    ${\epsilon}$            (long_name='Substitution among domestic goods')
    epsilon_M  ${\epsilon_M}$          (long_name='Substitution among imports')
    epsilon_x  ${\epsilon_x}$          (long_name='Substitution among and within exports')
    epsilon_W  ${\epsilon_W}$          (long_name='Price elasticity of exports')
    epsilon_c  ${\epsilon_c}$          (long_name='Substitution within consumption')
    epsilon_i  ${\epsilon_i}$          (long_name='Substitution within investment')
    eta        ${\eta}$                (long_name='Substitution among types of labour')
    theta_p    ${\theta_p}$            (long_name='Calvo probability, domestic prices')
    theta_x    ${\theta_x}$            (long_name='Calvo probability, export prices')
    theta_M    ${\theta_M}$            (long_name='Calvo probability, import prices')
    theta_w    ${\theta_w}$            (long_name='Calvo probability, wages')
    chi_p      ${\chi_p}$              (long_name='Indexation of domestic prices')
    chi_M      ${\chi_M}$              (long_name='Indexation of import prices')
    chi_x      ${\chi_x}$              (long_name='Indexation of export prices')
    chi_w      ${\chi_w}$              (long_name='Indexation of wages')
    gamma_R    ${\gamma_R}$            (long_name='Interest rate smoothing')
    gamma_y    ${\gamma_y}$            (long_name='Policy response to output growth')
    gamma_Pi   ${\gamma_\Pi}$          (long_name='Policy response to inflation')
    rho_g      ${\rho_g}$              (long_name='Government spending over consumption')
    n_c        ${n^c}$                 (long_name='Home bias in consumption')
    n_i        ${n^i}$                 (long_name='Home bias in investment')
    n_x        ${n^x}$                 (long_name='Home bias in exports')
    Lambda_mu  ${\Lambda_\mu}$         (long_name='Mean growth of investment technology')
    Lambda_A   ${\Lambda_A}$           (long_name='Mean growth of neutral technology')
    Lambda_L   ${\Lambda_L}$           (long_name='Mean population growth')
    dex_ss     ${\overline{\Delta ex}}$ (long_name='Mean depreciation')
    alpha_O    ${\alpha_O}$            (long_name='Mean growth of openness')
    Pi_ss      ${\bar\Pi}$             (long_name='Mean inflation')
    Pi_W_ss    ${\bar\Pi^W}$           (long_name='Mean foreign inflation')
    R_ss       ${\bar R}$              (long_name='Mean interest rate')
    RW_ss      ${\bar R^W}$            (long_name='Mean foreign interest rate')
@#define persistent = ["mu", "A", "d", "varphi", "PiW", "yW", "RW", "prem", "aO", "aR", "aG", "aX"]
@#for s in persistent + ["target", "forex", "euler"]
    rho_@{s}   ${\rho_{@{s}}}$      (long_name='Persistence of process @{s}')
@#endfor
    Lambda_z   ${\Lambda_z}$           (long_name='Mean growth per head, derived')
    Lambda_y   ${\Lambda_y}$           (long_name='Mean growth of output, derived')
    Lambda_x   ${\Lambda_x}$           (long_name='Mean growth of trade, derived')
    alpha_X    ${\alpha_X}$            (long_name='Mean growth of export technology, derived')
    k_euler_ss ${\bar\kappa^{euler}}$  (long_name='Mean Euler wedge, derived')
    k_forex_ss ${\bar\kappa^{forex}}$  (long_name='Mean parity wedge, derived')
    phi_1      ${\phi_1}$              (long_name='Slope of the utilisation cost, derived')
    yW_ss      ${\bar y^W}$            (long_name='Mean foreign demand, derived')
;

// Assumed: the paper states none of these. alpha gives its growth of just over 4.5% a
// year, and beta its Euler wedge.
alpha = 0.2;
beta = 0.997;
delta = 0.0175;
tau_c = 0.113;
tau_w = 0.341;
tau_k = 0.219;
rho_mu = 0;
rho_aO = 0;
rho_aG = 0;
rho_target = 0.9;

// Calibrated: section 5.3 and Tables 1 and 3.
Pi_ss = 1.005;
Pi_W_ss = 1.005;
R_ss = 1.0075;
RW_ss = 1.01;
alpha_O = 1.0035;
rho_varphi = 0.4;
rho_aR = 0.3;
rho_A = 0.75;
rho_aX = 0.2;
rho_euler = 0.5;
rho_forex = 0.6;

// Posterior means, Tables 1 and 3.
h = 0.9409;
psi = 8.8138;
vartheta = 1.2556;
kappa = 20.1364;
gamma_2 = 0.3229;
Gamma_bW = 0.8027;
epsilon = 5.0035;
epsilon_M = 9.069;
epsilon_x = 9.2646;
epsilon_W = 0.6938;
epsilon_c = 7.6614;
epsilon_i = 7.5723;
eta = 7.0235;
theta_p = 0.6719;
theta_x = 0.2386;
theta_M = 0.7309;
theta_w = 0.4519;
chi_p = 0.7111;
chi_M = 0.4519;
chi_x = 0.36;
chi_w = 0.9529;
gamma_R = 0.9544;
gamma_y = 0.2233;
gamma_Pi = 1.1458;
rho_g = 0.7758;
n_c = 0.3453;
n_i = 0.3297;
n_x = 0.4178;
Lambda_mu = 1;
Lambda_A = 1.009;
Lambda_L = 1;
dex_ss = 0.9942;
rho_d = 0.537;
rho_PiW = 0.2992;
rho_yW = 0.768;
rho_RW = 0.8365;
rho_prem = 0.4061;

model;
    // Investment growth, now and next period, and its distance from trend.
    # i_growth = gL*z*invest/invest(-1);
    # i_growth_next = gL(+1)*z(+1)*invest(+1)/invest;
    # i_gap = i_growth - Lambda_y;
    # installed = 1 - kappa/2*i_gap^2;
    # utilisation_cost = phi_1*(u - 1) + gamma_2/2*(u - 1)^2;
    # utilisation_cost_next = phi_1*(u(+1) - 1) + gamma_2/2*(u(+1) - 1)^2;

    // What a price that is only indexed loses against its index, now and next period.
    # lag_p = Pi(-1)^chi_p/Pi;
    # lag_w = Pi(-1)^chi_w/Pi*w(-1)/(w*z);
    # lag_M = Pi_M(-1)^chi_M/Pi_M;
    # lag_x = Pi_W(-1)^chi_x/Pi_xf;
    # next_p = Pi^chi_p/Pi(+1);
    # next_w = Pi^chi_w/Pi(+1)*w_star/(w_star(+1)*z(+1));
    # next_M = Pi_M^chi_M/Pi_M(+1);
    # next_x = Pi_W^chi_x/Pi_xf(+1);

    [name='Consumption (81)']
    d/(c - h*c(-1)*aR_dot/z) - h*beta*gL(+1)*d(+1)/(c(+1)*z(+1) - h*c*aR_dot(+1))
        = lam*(1 + tau_c)*pc;
    [name='Domestic bonds (82)']
    lam = beta*lam(+1)/(z(+1)*Pi(+1))*R*k_euler;
    [name='Foreign bonds (83)']
    lam = beta*lam(+1)*dex(+1)/(z(+1)*Pi(+1))*RW*prem*exp(xi_uip)*k_forex*k_euler;
    [name='Risk premium (84)']
    log(prem) = rho_prem*log(prem(-1)) - Gamma_bW*bW + xi_prem;
    [name='Utilisation (22)']
    (1 - tau_k)*rk = phi_1 + gamma_2*(u - 1);
    [name='Capital (23)']
    q*gL(+1) = beta*gL(+1)*lam(+1)/(lam*z(+1)*mu(+1))*((1 - delta)*q(+1)
        + (1 - tau_k)*rk(+1)*u(+1) + delta*tau_k - utilisation_cost_next);
    [name='Investment (24)']
    pinv = q*(installed - kappa*i_gap*i_growth)
        + beta*q(+1)*lam(+1)/(lam*z(+1))*kappa*(i_growth_next - Lambda_y)*i_growth_next^2;
    [name='Capital accumulation (61)']
    gL*k = (1 - delta)*k(-1)/(z*mu) + installed*invest;

    [name='Wage setting, revenue (26)']
    f = (eta - 1)/eta*(1 - tau_w)*w_star^(1 - eta)*lam*w^eta*ld
        + beta*theta_w*gL(+1)*next_w^(1 - eta)*f(+1);
    [name='Wage setting, disutility (27)']
    f = psi*d*varphi*(Pi_wage_star^(-eta)*ld)^(1 + vartheta)
        + beta*theta_w*gL(+1)*next_w^(-eta*(1 + vartheta))*f(+1);
    [name='Reset wage (85)']
    Pi_wage_star = w_star/w;
    [name='Wage index (40)']
    1 = theta_w*lag_w^(1 - eta) + (1 - theta_w)*Pi_wage_star^(1 - eta);
    [name='Wage dispersion (60)']
    vw = theta_w*lag_w^(-eta)*vw(-1) + (1 - theta_w)*Pi_wage_star^(-eta);
    [name='Labour market (58)']
    l = vw*ld;

    [name='Factor demand (31)']
    u*k(-1)/ld = alpha/(1 - alpha)*z*mu*w/rk;
    [name='Marginal cost (32)']
    mc = (w/(1 - alpha))^(1 - alpha)*(rk/alpha)^alpha;
    [name='Production (57)']
    vp*yd = A/z*(u*k(-1))^alpha*ld^(1 - alpha);

    // Calvo pricing. Sector: its index, the stem of its recursions, its elasticity, its
    // reset price, its real marginal cost and its sales.
@#define sectors = [("p", "g", "epsilon", "Pi_star", "mc", "yd")]
@#define sectors = sectors + [("M", "gM", "epsilon_M", "Pi_M_star", "rer/pM", "yM")]
@#define sectors = sectors + [("x", "gx", "epsilon_x", "Pi_xf_star", "qx/px", "xd")]
@#for (s, G, eps, reset, cost, sales) in sectors
    [name='Expected cost, sector @{s} (28, 33, 86)']
    @{G}1 = lam*@{cost}*@{sales} + beta*theta_@{s}*gL(+1)*next_@{s}^(-@{eps})*@{G}1(+1);
    [name='Expected revenue, sector @{s} (29, 35, 87)']
    @{G}2 = lam*@{reset}*@{sales}
        + beta*theta_@{s}*gL(+1)*next_@{s}^(1 - @{eps})*@{reset}/@{reset}(+1)*@{G}2(+1);
    [name='Reset price, sector @{s} (30, 37, 38)']
    @{eps}*@{G}1 = (@{eps} - 1)*@{G}2;
    [name='Price index, sector @{s} (39, 41, 88)']
    1 = theta_@{s}*lag_@{s}^(1 - @{eps}) + (1 - theta_@{s})*@{reset}^(1 - @{eps});
    [name='Price dispersion, sector @{s} (59, 50, 94)']
    v@{s} = theta_@{s}*lag_@{s}^(-@{eps})*v@{s}(-1) + (1 - theta_@{s})*@{reset}^(-@{eps});
@#endfor

    // Final goods are bundles of domestic and imported goods: index, quantity and cost.
@#define bundles = [("c", "c", "pc"), ("i", "invest", "pinv"), ("x", "x", "qx")]
@#for (s, total, price) in bundles
    # power_@{s} = 1 - 1/epsilon_@{s};
    # home_@{s} = n_@{s}*@{price}^epsilon_@{s}*@{total};
    # abroad_@{s} = (1 - n_@{s})*(@{price}/pM)^epsilon_@{s}*@{total};
    [name='Bundle @{s} (62, 63, 98)']
    @{total} = (n_@{s}^(1/epsilon_@{s})*@{s}d^power_@{s}
        + (1 - n_@{s})^(1/epsilon_@{s})*@{s}M^power_@{s})^(1/power_@{s});
    [name='Import share of bundle @{s} (54, 55, 96)']
    @{s}M/@{s}d = (1 - n_@{s})/n_@{s}*pM^(-epsilon_@{s});
    [name='Cost of bundle @{s} (64, 65, 99)']
    @{price} = (n_@{s} + (1 - n_@{s})*pM^(1 - epsilon_@{s}))^(1/(1 - epsilon_@{s}));
@#endfor

    [name='Goods market (97)']
    yd = home_c + home_i + home_x + g + utilisation_cost*k(-1)/(z*mu);
    [name='Imports (92)']
    M = vM*(abroad_c + abroad_i + abroad_x);
    [name='Sales of importers (95)']
    yM = cM + iM + xM;
    [name='Exports (10)']
    x = vx*(px/rer)^(-epsilon_W)*yW;
    [name='Net foreign assets (91)']
    bW = RW(-1)*dex*yd(-1)/(gL*yd*z*Pi)*bW(-1)
        + (rer^epsilon_W*px^(1 - epsilon_W)*yW - rer*M)/yd;

    [name='Policy rule (89)']
    R/R_ss = (R(-1)/R_ss)^gamma_R*(yd_dot/Lambda_y)^(gamma_y*(1 - gamma_R))*exp(xi_m)
        *(Pi4(+4)/target(+4))^(gamma_Pi*(1 - gamma_R));
    [name='Fiscal rule (90)']
    g = rho_g*c + xi_g;

    [name='Wage inflation (100)']
    Pi_wage = w/w(-1)*z*Pi;
    [name='Consumer price inflation (101)']
    Pi_c = pc/pc(-1)*Pi*aR_dot;
    [name='Investment price inflation (102)']
    Pi_i = pinv/pinv(-1)*Pi;
    [name='Import price inflation (103)']
    Pi_M = pM/pM(-1)*Pi/aX_dot;
    [name='Export price inflation (104)']
    Pi_x = px/px(-1)*Pi/aX_dot;
    [name='Export price inflation in foreign currency (105)']
    Pi_xf = Pi_x/dex;
    [name='Foreign inflation in domestic currency (106)']
    Pi_Wd = dex*Pi_W;
    [name='Real exchange rate (107)']
    Pi_Wd = rer/rer(-1)*Pi/aX_dot;
    [name='Year-on-year inflation (115)']
    Pi4 = Pi_c*Pi_c(-1)*Pi_c(-2)*Pi_c(-3);

    [name='Output growth (108)']
    yd_dot = yd/yd(-1)*z*gL;
    [name='Consumption growth (109)']
    c_dot = c/c(-1)*z*gL/aR_dot;
    [name='Investment growth (110)']
    i_dot = i_growth;
    [name='Government spending growth (113)']
    g_dot = g/g(-1)*z*gL*aG_dot;
@#for v in ["x", "M", "yW"]
    [name='Growth of @{v} (111, 112, 114)']
    @{v}_dot = @{v}/@{v}(-1)*z*gL*aO_dot*aX_dot;
@#endfor

    [name='Growth per head (71)']
    z = (A*mu^alpha)^(1/(1 - alpha));
    [name='Population growth (76)']
    gL = Lambda_L*exp(xi_L);

    // AR(1) processes in logs: variable, suffix of its persistence and shock, and mean.
@#define processes = [("d", "d", "1"), ("varphi", "varphi", "1"), ("RW", "RW", "RW_ss")]
@#define processes = processes + [("yW", "yW", "yW_ss"), ("Pi_W", "PiW", "Pi_W_ss")]
@#define processes = processes + [("mu", "mu", "Lambda_mu"), ("A", "A", "Lambda_A")]
@#define processes = processes + [("aR_dot", "aR", "1"), ("aO_dot", "aO", "alpha_O")]
@#define processes = processes + [("aX_dot", "aX", "alpha_X"), ("aG_dot", "aG", "1")]
@#define processes = processes + [("k_euler", "euler", "k_euler_ss")]
@#define processes = processes + [("k_forex", "forex", "k_forex_ss")]
@#define processes = processes + [("target", "target", "Pi_ss^4")]
@#for (v, s, mean) in processes
    [name='Process @{v} (73, 74, 77-79, 116-124)']
    log(@{v}) = rho_@{s}*log(@{v}(-1)) + (1 - rho_@{s})*log(@{mean}) + xi_@{s};
@#endfor

    [name='Observed interest rate (139)']
    mes_R = 400*(R - 1);
    [name='Observed foreign interest rate (140)']
    mes_RW = 400*(RW - 1);
@#for (S, rate, mean) in series
    [name='Growth of series @{S} (127-142)']
    dmes_@{S} = 100*log(@{rate});
    @#if levels
    [name='Level of series @{S} (127-142)']
    mes_@{S} = mes_@{S}(-1) + dmes_@{S} - 100*log(@{mean});
    @#endif
@#endfor
end;

// Section 5.3. The eight parameters assigned here follow the estimated ones. Where a
// parameter drifts, they follow its mean and so stay constant.
steady_state_model;
    Lambda_z = (Lambda_A*Lambda_mu^alpha)^(1/(1 - alpha));
    alpha_X = Pi_ss/(dex_ss*Pi_W_ss);
    Lambda_y = Lambda_z*Lambda_L;
    Lambda_x = Lambda_y*alpha_O*alpha_X;
    k_euler_ss = Lambda_z*Pi_ss/(beta*R_ss);
    k_forex_ss = R_ss/(RW_ss*dex_ss);

@#for (v, s, mean) in processes
    @#if v != "yW"
    @{v} = @{mean};
    @#endif
@#endfor
    z = Lambda_z;
    gL = Lambda_L;
    R = R_ss;
    dex = dex_ss;
    u = 1;
    rer = 1;
    prem = 1;
    bW = 0;

    Pi = Pi_ss;
    Pi_c = Pi;
    Pi_i = Pi;
    Pi4 = Pi^4;
    Pi_wage = z*Pi;
    Pi_M = Pi/alpha_X;
    Pi_x = Pi_M;
    Pi_Wd = Pi_M;
    Pi_xf = Pi_W;
@#for v in ["yd", "c", "i", "g"]
    @{v}_dot = Lambda_y;
@#endfor
@#for v in ["x", "M", "yW"]
    @{v}_dot = Lambda_x;
@#endfor

    // Reset prices, dispersion and the ratio of price to marginal cost.
    slip_p = Pi^(chi_p - 1);
    slip_M = Pi_M^(chi_M - 1);
    slip_x = Pi_W^(chi_x - 1);
    slip_w = Pi^(chi_w - 1)/z;
@#for (s, G, eps, reset, cost, sales) in sectors
    @{reset} = ((1 - theta_@{s}*slip_@{s}^(1 - @{eps}))/(1 - theta_@{s}))^(1/(1 - @{eps}));
    v@{s} = (1 - theta_@{s})*@{reset}^(-@{eps})/(1 - theta_@{s}*slip_@{s}^(-@{eps}));
    annuity_@{s} = 1/(1 - beta*theta_@{s}*gL*slip_@{s}^(-@{eps}));
    markup_@{s} = @{eps}/(@{eps} - 1)*annuity_@{s}/@{reset}
        *(1 - beta*theta_@{s}*gL*slip_@{s}^(1 - @{eps}));
@#endfor
    Pi_wage_star = ((1 - theta_w*slip_w^(1 - eta))/(1 - theta_w))^(1/(1 - eta));
    vw = (1 - theta_w)*Pi_wage_star^(-eta)/(1 - theta_w*slip_w^(-eta));

    // Prices, and the domestic and imported inputs per unit of each bundle.
    mc = 1/markup_p;
    pM = markup_M;
@#for (s, total, price) in bundles
    @{price} = (n_@{s} + (1 - n_@{s})*pM^(1 - epsilon_@{s}))^(1/(1 - epsilon_@{s}));
    own_@{s} = n_@{s}*@{price}^epsilon_@{s};
    imported_@{s} = (1 - n_@{s})*(@{price}/pM)^epsilon_@{s};
@#endfor
    px = markup_x*qx;
    q = pinv;
    rk = (q*(z*mu/beta - 1 + delta) - delta*tau_k)/(1 - tau_k);
    phi_1 = (1 - tau_k)*rk;
    w = (1 - alpha)*(mc*(alpha/rk)^alpha)^(1/(1 - alpha));
    w_star = Pi_wage_star*w;

    // Quantities per hour. Trade balances, so each unit of imports for use at home takes
    // x_per_import units of exports.
    k_l = alpha/(1 - alpha)*z*mu*w/rk;
    y_l = A/z*k_l^alpha/vp;
    i_l = (gL - (1 - delta)/(z*mu))*k_l;
    x_per_import = vM/(px/vx - vM*imported_x);
    c_l = (y_l - (own_i + own_x*x_per_import*imported_i)*i_l)
        /(own_c + own_x*x_per_import*imported_c + rho_g);

    // Wage setting gives hours.
    lam_c = (z - h*beta*gL)/((1 + tau_c)*(z - h)*pc);
    f_revenue = (eta - 1)/eta*(1 - tau_w)*w_star*Pi_wage_star^(-eta)
        /(1 - beta*theta_w*gL*slip_w^(1 - eta));
    f_disutility = psi*Pi_wage_star^(-eta*(1 + vartheta))
        /(1 - beta*theta_w*gL*slip_w^(-eta*(1 + vartheta)));
    ld = (f_revenue*lam_c/(c_l*f_disutility))^(1/(1 + vartheta));

    l = vw*ld;
    k = k_l*ld;
    yd = y_l*ld;
    invest = i_l*ld;
    c = c_l*ld;
    g = rho_g*c;
    lam = lam_c/c;
    f = f_revenue*lam*ld;
    x = x_per_import*(imported_c*c + imported_i*invest);
    M = px*x/vx;
    yW_ss = x/vx*px^epsilon_W;
    yW = yW_ss;
@#for (s, total, price) in bundles
    @{s}d = own_@{s}*@{total};
    @{s}M = imported_@{s}*@{total};
@#endfor
    yM = cM + iM + xM;
@#for (s, G, eps, reset, cost, sales) in sectors
    @{G}1 = annuity_@{s}*lam*@{cost}*@{sales};
    @{G}2 = @{eps}/(@{eps} - 1)*@{G}1;
@#endfor

    mes_R = 400*(R - 1);
    mes_RW = 400*(RW - 1);
@#for (S, rate, mean) in series
    dmes_@{S} = 100*log(@{mean});
    @#if levels
    mes_@{S} = 0;
    @#endif
@#endfor
end;

varobs
@#for (S, rate, mean) in series
    @{observed}_@{S}
    @#if S == "PIW"
    mes_R mes_RW
    @#endif
@#endfor
;

@#if levels
observation_trends;
    @#for (S, rate, mean) in series
    mes_@{S} (100*log(@{mean}));
    @#endfor
end;
@#endif

// Table 3: posterior means, or calibrated values where it has none.
shocks;
    var xi_mu;            stderr 0.2048;
    var xi_A;             stderr 0.0078;
    var xi_d;             stderr 0.1831;
    var xi_varphi;        stderr 0.0009;
    var xi_m;             stderr 0.0033;
    var xi_PiW;           stderr 0.0097;
    var xi_yW;            stderr 0.1681;
    var xi_RW;            stderr 0.0012;
    var xi_prem;          stderr 0.314;
    var xi_aO;            stderr 0.0609;
    var xi_aR;            stderr 0.0111;
    var xi_aG;            stderr 0.0269;
    var xi_L;             stderr 0.0001;
    var xi_g;             stderr 0.0001;
    var xi_aX;            stderr 0.0001;
    var xi_target;        stderr 0.01;
    var xi_uip;           stderr 0.0001;
    var xi_forex;         stderr 0.01;
    var xi_euler;         stderr 0.01;

    // Measurement errors.
    var @{observed}_EX;   stderr 0.0009;
    var mes_R;            stderr 0.0009;
    var mes_RW;           stderr 0.0008;
    var @{observed}_CPI;  stderr 0.09;
    var @{observed}_PIW;  stderr 0.0643;
    var @{observed}_PM;   stderr 2.0983;
    var @{observed}_PX;   stderr 3.2641;
    var @{observed}_PI;   stderr 4.0216;
    var @{observed}_L;    stderr 9.3616;
    var @{observed}_C;    stderr 5.3204;
    var @{observed}_I;    stderr 4.1811;
    var @{observed}_X;    stderr 9.9154;
    var @{observed}_M;    stderr 9.9734;
    var @{observed}_YW;   stderr 10.0867;
    var @{observed}_W;    stderr 0.8639;
    var @{observed}_G;    stderr 5.1637;
end;

// Tables 1 and 3 give the family and mean of each prior but not its spread. Assumed here:
// a tenth of the mean for gamma and normal priors; 0.05, or half the distance to 1 if that
// is less, for beta priors; 0.0001 for growth rates; and infinity for inverse gammas.
estimated_params;
    h,         beta_pdf,   0.9,   0.05;
    psi,       gamma_pdf,  8.832, 0.8832;
    vartheta,  gamma_pdf,  1.25,  0.125;
    kappa,     gamma_pdf,  20,    2;
    gamma_2,   gamma_pdf,  0.28,  0.028;
    Gamma_bW,  beta_pdf,   0.8,   0.05;
    epsilon,   gamma_pdf,  5,     0.5;
    epsilon_M, gamma_pdf,  9,     0.9;
    epsilon_x, gamma_pdf,  9.4,   0.94;
    epsilon_W, gamma_pdf,  0.86,  0.086;
    epsilon_c, gamma_pdf,  7.6,   0.76;
    epsilon_i, gamma_pdf,  7.6,   0.76;
    eta,       gamma_pdf,  7,     0.7;
    theta_p,   0.5, 0.01, 0.99, normal_pdf, 0.5,   0.05;
    theta_x,   0.08, 0.01, 0.99, gamma_pdf,  0.08,  0.008;
    theta_M,   0.75, 0.01, 0.99, normal_pdf, 0.75,  0.075;
    theta_w,   0.38, 0.01, 0.99, normal_pdf, 0.38,  0.038;
    chi_p,     gamma_pdf,  0.75,  0.075;
    chi_M,     gamma_pdf,  0.5,   0.05;
    chi_x,     gamma_pdf,  0.35,  0.035;
    chi_w,     beta_pdf,   0.92,  0.04;
    gamma_R,   beta_pdf,   0.96,  0.02;
    gamma_y,   gamma_pdf,  0.22,  0.022;
    gamma_Pi,  gamma_pdf,  1.15,  0.115;
    rho_g,     beta_pdf,   0.75,  0.05;
    n_c,       beta_pdf,   0.28,  0.05;
    n_i,       beta_pdf,   0.12,  0.05;
    n_x,       beta_pdf,   0.35,  0.05;
    Lambda_mu, normal_pdf, 1,     0.0001;
    Lambda_A,  normal_pdf, 1.009, 0.0001;
    Lambda_L,  normal_pdf, 1,     0.0001;
    dex_ss,    normal_pdf, 0.994, 0.0001;
    rho_d,     beta_pdf,   0.55,  0.05;
    rho_PiW,   beta_pdf,   0.3,   0.05;
    rho_yW,    beta_pdf,   0.75,  0.05;
    rho_RW,    beta_pdf,   0.825, 0.05;
    rho_prem,  beta_pdf,   0.45,  0.05;
    stderr xi_mu,            inv_gamma_pdf, 0.045, inf;
    stderr xi_A,             inv_gamma_pdf, 0.01,  inf;
    stderr xi_d,             inv_gamma_pdf, 0.25,  inf;
    stderr xi_varphi,        inv_gamma_pdf, 0.001, inf;
    stderr xi_m,             inv_gamma_pdf, 0.008, inf;
    stderr xi_PiW,           inv_gamma_pdf, 0.01,  inf;
    stderr xi_yW,            inv_gamma_pdf, 0.31,  inf;
    stderr xi_RW,            inv_gamma_pdf, 0.003, inf;
    stderr xi_prem,          inv_gamma_pdf, 0.4,   inf;
    stderr xi_aO,            inv_gamma_pdf, 0.095, inf;
    stderr xi_aR,            inv_gamma_pdf, 0.012, inf;
    stderr xi_aG,            inv_gamma_pdf, 0.038, inf;
    stderr @{observed}_EX,   inv_gamma_pdf, 0.001, inf;
    stderr mes_R,            inv_gamma_pdf, 0.001, inf;
    stderr mes_RW,           inv_gamma_pdf, 0.001, inf;
    stderr @{observed}_CPI,  inv_gamma_pdf, 0.1,   inf;
    stderr @{observed}_PIW,  inv_gamma_pdf, 0.1,   inf;
    stderr @{observed}_PM,   inv_gamma_pdf, 2,     inf;
    stderr @{observed}_PX,   inv_gamma_pdf, 3,     inf;
    stderr @{observed}_PI,   inv_gamma_pdf, 4,     inf;
    stderr @{observed}_L,    inv_gamma_pdf, 10,    inf;
    stderr @{observed}_C,    inv_gamma_pdf, 5,     inf;
    stderr @{observed}_I,    inv_gamma_pdf, 4,     inf;
    stderr @{observed}_X,    inv_gamma_pdf, 10,    inf;
    stderr @{observed}_M,    inv_gamma_pdf, 10,    inf;
    stderr @{observed}_YW,   inv_gamma_pdf, 10,    inf;
    stderr @{observed}_W,    inv_gamma_pdf, 1,     inf;
    stderr @{observed}_G,    inv_gamma_pdf, 5,     inf;
end;
