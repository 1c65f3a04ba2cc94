// Hlousek's model of nominal rigidities and wage-price dynamics in the Czech economy,
// with Phillips curves for wages and for domestic, import and export prices. Variables
// are log deviations, not percent; equation numbers are those of appendix A.
//
// `variant` is a column of Table 9. BM has every rigidity; in the others the Calvo
// probability of wages (W) or of domestic (D), import (I) or export (E) prices, or the
// habit (H), is fixed at 0.2. Each is calibrated at its own posterior means.
//
// The paper's nine series are stochastically singular: A.8, A.23 and A.25 give
// pi = gamma*pi_h + (1 - gamma)*pi_f, and none of the three has a measurement error.
// `remedy` is one of
//   "measurement_error"  pi_f gets one, with the prior of the other two. Section 4.4.1
//                        finds just such an error in import inflation;
//   "drop"               pi_f is not observed;
//   "none"               the paper's observables, which have no likelihood.
//
// Repairs to appendix A:
//   A.4, A.5, A.8  a lead, a plus sign and the weight gamma are restored from the text;
//   A.10           exports are priced in foreign currency, so demand depends on p_x;
//   A.14           the government term of (13) is restored;
//   A.15-A.18      full indexation gives the weights beta/(1 + beta) and 1/(1 + beta).
//                  With `printed_phillips` they have beta*delta for beta, as printed;
//   A.17           the import mark-up, which leads Table 8, is restored;
//   A.21, A.22     dropped with the price levels, which would only add a unit root; p_x
//                  is relative to foreign prices in A.18 and A.26;
//   A.37           the matrix F is in the standard deviations of the foreign shocks.
// The paper omits the steady state; it is derived below from section 2. With these the
// model comes near Tables 7 and 8 without reproducing them.

@#ifndef variant
    @#define variant = "BM"
@#endif
@#ifndef remedy
    @#define remedy = "measurement_error"
@#endif
@#ifndef printed_phillips
    @#define printed_phillips = false
@#endif

// Posterior means, Table 9. Its 0.1415 for eps_zls lies outside the interval of Table 6,
// but Table 8 needs a value of that size.
@#define variants      = ["FDP",  "FDEP", "BM",   "FEP",  "FDIPH", "FIP", "FW", "FWDIEP"]
@#define m_delta_f     = [0.7596, 0.7657, 0.7530, 0.7564, 0.2,    0.2,    0.7571, 0.2]
@#define m_delta_h     = [0.2,    0.2,    0.4181, 0.4242, 0.2,    0.4902, 0.3988, 0.2]
@#define m_delta_w     = [0.8351, 0.8579, 0.8569, 0.8299, 0.8498, 0.8382, 0.2,    0.2]
@#define m_delta_x     = [0.6323, 0.2,    0.6329, 0.2,    0.7007, 0.7016, 0.6745, 0.2]
@#define m_gamma       = [0.1374, 0.1351, 0.1629, 0.1508, 0.5133, 0.5128, 0.0940, 0.2172]
@#define m_varphi      = [0.0203, 0.0197, 0.0192, 0.0190, 0.0238, 0.0203, 0.0230, 0.0243]
@#define m_hab         = [0.6892, 0.7010, 0.6937, 0.6884, 0.2,    0.6537, 0.5461, 0.4972]
@#define m_nu          = [2.7051, 2.7843, 2.7062, 2.8382, 2.5112, 2.5180, 3.9320, 3.7854]
@#define m_alpha       = [0.8991, 0.8969, 0.8972, 0.8957, 0.8281, 0.8503, 0.8964, 0.8408]
@#define m_omega_pi    = [1.7014, 1.7002, 1.7026, 1.7036, 1.7109, 1.7174, 1.6877, 1.7384]
@#define m_omega_y     = [0.1025, 0.1024, 0.1070, 0.1028, 0.1105, 0.1103, 0.0988, 0.0984]
@#define m_psi         = [0.6522, 0.6406, 0.6498, 0.6370, 0.6961, 0.6724, 0.6019, 0.6094]
@#define m_theta_x     = [0.2521, 0.1175, 0.2500, 0.1178, 0.2283, 0.2400, 0.1453, 0.0702]
@#define m_rho_piT     = [0.4167, 0.4092, 0.4184, 0.4138, 0.4446, 0.4637, 0.4159, 0.4449]
@#define m_rho_theta_h = [0.4448, 0.4523, 0.3151, 0.3151, 0.4903, 0.2876, 0.3182, 0.4574]
@#define m_rho_theta_w = [0.3824, 0.398,  0.3918, 0.3817, 0.3918, 0.3751, 0.6070, 0.5972]
@#define m_rho_theta_f = [0.1711, 0.1722, 0.1705, 0.1707, 0.5234, 0.5223, 0.1714, 0.5464]
@#define m_rho_zc      = [0.4491, 0.455,  0.4440, 0.4487, 0.5134, 0.3803, 0.5025, 0.5160]
@#define m_rho_zy      = [0.4207, 0.4049, 0.4193, 0.4063, 0.3524, 0.3680, 0.4198, 0.3929]
@#define m_rho_zrp     = [0.5785, 0.5815, 0.5719, 0.5705, 0.5919, 0.5767, 0.5807, 0.6136]
@#define s_eps_zc      = [0.0275, 0.0297, 0.0281, 0.0285, 0.0096, 0.0236, 0.0197, 0.0167]
@#define s_eps_zls     = [0.0401, 0.2022, 0.1415, 0.0228, 0.1405, 0.0146, 0.0064, 0.0066]
@#define s_eps_zmp     = [0.0036, 0.0037, 0.0036, 0.0037, 0.0032, 0.0030, 0.0036, 0.0033]
@#define s_eps_piT     = [0.0065, 0.0064, 0.0064, 0.0064, 0.0058, 0.0065, 0.0064, 0.0073]
@#define s_eps_zy      = [0.0031, 0.0032, 0.0031, 0.0032, 0.0029, 0.0031, 0.0032, 0.0030]
@#define s_eps_zrp     = [0.0090, 0.0088, 0.0091, 0.0090, 0.0077, 0.0078, 0.0087, 0.0069]
@#define s_eps_theta_h = [0.0078, 0.0079, 0.0163, 0.0170, 0.0082, 0.0227, 0.0156, 0.0082]
@#define s_eps_theta_w = [0.1331, 0.0168, 0.0878, 0.1417, 0.0430, 0.1452, 0.0307, 0.0303]
@#define s_eps_theta_f = [0.1358, 0.1526, 0.1321, 0.1352, 0.0317, 0.0318, 0.1279, 0.0264]
@#define s_pi_yh       = [0.0031, 0.0034, 0.0031, 0.0033, 0.0043, 0.0041, 0.0033, 0.0034]
@#define s_h           = [0.0101, 0.0101, 0.0102, 0.0101, 0.0123, 0.0123, 0.0104, 0.0117]

@#if !(variant in variants)
    @#error "variant must be BM, FDP, FDEP, FEP, FDIPH, FIP, FW or FWDIEP"
@#endif
@#if !(remedy in ["measurement_error", "drop", "none"])
    @#error "remedy must be measurement_error, drop or none"
@#endif
@#for j in 1:8
    @#if variants[j] == variant
        @#define column = j
    @#endif
@#endfor

var
    c       ${c}$            (long_name='Consumption')
    lam     ${\lambda}$      (long_name='Marginal utility of income')
    h       ${h}$            (long_name='Hours')
    w       ${w}$            (long_name='Real wage')
    xi      ${\xi}$          (long_name='Real marginal cost')
    d       ${d}$            (long_name='Profits')
    y       ${y}$            (long_name='Final goods')
    y_h     ${y_h}$          (long_name='Output of domestic intermediates')
    y_hd    ${y_h^d}$        (long_name='Home demand for domestic intermediates')
    y_f     ${y_f}$          (long_name='Imports')
    y_x     ${y_x}$          (long_name='Exports')
    p_h     ${p_h}$          (long_name='Relative price of domestic intermediates')
    p_f     ${p_f}$          (long_name='Relative price of imports')
    p_x     ${p_x}$          (long_name='Export price relative to foreign prices')
    rer     ${rer}$          (long_name='Real exchange rate')
    b_star  ${b^*}$          (long_name='Foreign bonds')
    rp      ${rp}$           (long_name='Risk premium')
    R       ${R}$            (long_name='Nominal interest rate')
    R_ss    ${R^{ss}}$       (long_name='Neutral nominal interest rate')
    pi      ${\pi}$          (long_name='CPI inflation')
    pi_w    ${\pi_w}$        (long_name='Wage inflation')
    pi_h    ${\pi_h}$        (long_name='Domestic inflation')
    pi_f    ${\pi_f}$        (long_name='Import inflation')
    pi_x    ${\pi_x}$        (long_name='Export inflation')
    pi_c    ${\pi_C}$        (long_name='Consumption growth')
    pi_yh   ${\pi_{YH}}$     (long_name='Output growth')
    z_c     ${Z_c}$          (long_name='Consumption preference')
    z_g     ${Z_g}$          (long_name='Government spending')
    z_ls    ${Z_{ls}}$       (long_name='Labour supply')
    z_mp    ${Z_{mp}}$       (long_name='Monetary policy disturbance')
    z_rp    ${Z_{rp}}$       (long_name='Risk premium disturbance')
    pi_zy   ${\pi_{zy}}$     (long_name='Technology growth')
    pi_T    ${\pi^T}$        (long_name='Inflation target')
    th_h    ${\hat\theta_h}$ (long_name='Elasticity of demand, domestic goods')
    th_f    ${\hat\theta_f}$ (long_name='Elasticity of demand, imports')
    th_w    ${\hat\theta_w}$ (long_name='Elasticity of demand, labour')
    y_star  ${y^*}$          (long_name='Foreign demand')
    pi_star ${\pi^*}$        (long_name='Foreign inflation')
    R_star  ${R^*}$          (long_name='Foreign interest rate')
;

// In the order of Table 8.
varexo
    eps_zc      ${\varepsilon_{Z_c}}$      (long_name='Preference shock')
    eps_zls     ${\varepsilon_{Z_{ls}}}$   (long_name='Labour supply shock')
    eps_zy      ${\varepsilon_{Z_y}}$      (long_name='Technology shock')
    eps_zmp     ${\varepsilon_{Z_{mp}}}$   (long_name='Monetary policy shock')
    eps_piT     ${\varepsilon_{\pi^T}}$    (long_name='Inflation target shock')
    eps_zrp     ${\varepsilon_{Z_{rp}}}$   (long_name='Risk premium shock')
    eps_theta_h ${\varepsilon_{\theta_h}}$ (long_name='Domestic mark-up shock')
    eps_theta_w ${\varepsilon_{\theta_w}}$ (long_name='Wage mark-up shock')
    eps_theta_f ${\varepsilon_{\theta_f}}$ (long_name='Import mark-up shock')
    eps_zg      ${\varepsilon_{Z_g}}$      (long_name='Government spending shock')
    eps_R_star  ${\varepsilon_{R^*}}$      (long_name='Foreign interest rate shock')
    eps_pi_star ${\varepsilon_{\pi^*}}$    (long_name='Foreign inflation shock')
    eps_y_star  ${\varepsilon_{y^*}}$      (long_name='Foreign demand shock')
;

parameters
    beta        ${\beta}$           (long_name='Discount factor')
    pi_zy_ss    ${\bar\pi_{zy}}$    (long_name='Gross trend growth')
    pi_star_ss  ${\bar\pi^*}$       (long_name='Gross foreign inflation')
    R_star_ss   ${\bar R^*}$        (long_name='Gross foreign interest rate')
    k_g         ${k_g}$             (long_name='Share of government spending')
    theta_h     ${\theta_h}$        (long_name='Substitution among domestic goods')
    theta_f     ${\theta_f}$        (long_name='Substitution among imports')
    theta_w     ${\theta_w}$        (long_name='Substitution among types of labour')
    delta_f     ${\delta_f}$        (long_name='Calvo probability, import prices')
    delta_h     ${\delta_h}$        (long_name='Calvo probability, domestic prices')
    delta_w     ${\delta_w}$        (long_name='Calvo probability, wages')
    delta_x     ${\delta_x}$        (long_name='Calvo probability, export prices')
    gamma       ${\gamma}$          (long_name='Weight of domestic goods')
    varphi      ${\varphi}$         (long_name='Response of the risk premium to debt')
    hab         ${hab}$             (long_name='Consumption habit')
    nu          ${\nu}$             (long_name='Inverse Frisch elasticity')
    alpha       ${\alpha}$          (long_name='Interest rate smoothing')
    omega_pi    ${\omega_\pi}$      (long_name='Policy response to inflation')
    omega_y     ${\omega_{yh}}$     (long_name='Policy response to output')
    psi         ${\psi}$            (long_name='Labour share')
    theta_x     ${\theta_x}$        (long_name='Price elasticity of exports')
    rho_piT     ${\rho_{\pi^T}}$    (long_name='Persistence of the inflation target')
    rho_theta_h ${\rho_{\theta_h}}$ (long_name='Persistence of the domestic mark-up')
    rho_theta_w ${\rho_{\theta_w}}$ (long_name='Persistence of the wage mark-up')
    rho_theta_f ${\rho_{\theta_f}}$ (long_name='Persistence of the import mark-up')
    rho_zc      ${\rho_{z_c}}$      (long_name='Persistence of preferences')
    rho_zy      ${\rho_{z_y}}$      (long_name='Persistence of technology growth')
    rho_zrp     ${\rho_{z_{rp}}}$   (long_name='Persistence of the risk premium')
    rho_zls     ${\rho_{z_{ls}}}$   (long_name='Persistence of labour supply')
    rho_zg      ${\rho_{z_g}}$      (long_name='Persistence of government spending')
@#for ij in ["21", "31", "32"]
    a0_@{ij}    ${A_{0,@{ij}}}$     (long_name='Foreign SVAR, entry @{ij} of A0')
@#endfor
@#for ij in ["11", "21", "31", "32", "33"]
    a1_@{ij}    ${A_{1,@{ij}}}$     (long_name='Foreign SVAR, entry @{ij} of A1')
@#endfor
;

// Calibrated, Table 4.
beta = 0.9993;
pi_zy_ss = 1.005;
pi_star_ss = 1.0047;
R_star_ss = 1.0091;
k_g = 0.2167;
theta_h = 8;
theta_f = 8;
theta_w = 6;
rho_zls = 0;

// Least squares, Tables 2 and 3. The SVAR orders y_star, pi_star, R_star.
rho_zg = 0.5812;
a0_21 = -0.0716;
a0_31 = -0.0869;
a0_32 = -0.0549;
a1_11 = 0.8628;
a1_21 = -0.0618;
a1_31 = 0.0425;
a1_32 = 0.1095;
a1_33 = 0.6817;

delta_f = @{m_delta_f[column]};
delta_h = @{m_delta_h[column]};
delta_w = @{m_delta_w[column]};
delta_x = @{m_delta_x[column]};
gamma = @{m_gamma[column]};
varphi = @{m_varphi[column]};
hab = @{m_hab[column]};
nu = @{m_nu[column]};
alpha = @{m_alpha[column]};
omega_pi = @{m_omega_pi[column]};
omega_y = @{m_omega_y[column]};
psi = @{m_psi[column]};
theta_x = @{m_theta_x[column]};
rho_piT = @{m_rho_piT[column]};
rho_theta_h = @{m_rho_theta_h[column]};
rho_theta_w = @{m_rho_theta_w[column]};
rho_theta_f = @{m_rho_theta_f[column]};
rho_zc = @{m_rho_zc[column]};
rho_zy = @{m_rho_zy[column]};
rho_zrp = @{m_rho_zrp[column]};

model(linear);
    // Steady-state ratios to final output: foreign assets, the same net of nominal growth,
    // the value of domestic intermediates, other inputs and consumption.
    # nfa = -log(pi_zy_ss*pi_star_ss/(beta*R_star_ss))/varphi;
    # nfa_g = nfa/(pi_zy_ss*pi_star_ss);
    # sales = 1 - (1 - beta)*nfa_g;
    # costs = sales*(theta_h - 1)/theta_h;
    # k_y = (1 - psi)*costs;
    # c_y = 1 - k_g - k_y;
    # habit = hab/pi_zy_ss;

    // Final goods used as an input, and what drives each Phillips curve.
    # other_input = (y - c_y*c - k_g*z_g)/k_y;
    # gap_w = nu*h - lam - w + z_c + z_ls - th_w/(theta_w - 1);
    # gap_h = xi - p_h - th_h/(theta_h - 1);
    # gap_f = rer - p_f - th_f/(theta_f - 1);
    # gap_x = p_h - rer - p_x;

    [name='Risk premium (A.1)']
    rp = -varphi*nfa*(rer + b_star - y) + z_rp;

    [name='Budget constraint (A.2)']
    nfa_g*((beta - 1)*rer + beta*b_star) = sales*(p_h + y_h) - y
        + nfa_g*(b_star(-1) - pi_star - pi_zy + beta*(R_star + rp));

    [name='Consumption (A.3)']
    (1 - habit)*z_c = lam + c - habit*(lam + c(-1) - pi_zy);

    [name='Euler equation (A.4)']
    lam = R + lam(+1) - pi(+1) - pi_zy(+1);

    [name='Interest parity (A.5)']
    R - pi(+1) = R_star + rp - pi_star(+1) + rer(+1) - rer;

    [name='Demand for domestic intermediates (A.6)']
    y_hd = y - p_h;

    [name='Demand for imports (A.7)']
    y_f = y - p_f;

    [name='Consumer price index (A.8)']
    gamma*p_h + (1 - gamma)*p_f = 0;

    [name='Market for domestic intermediates (A.9)']
    y_h = gamma/sales*y_hd + (1 - gamma/sales)*y_x;

    [name='Demand for exports (A.10)']
    y_x = y_star - theta_x*p_x;

    [name='Production (A.11)']
    y_h = psi*h + (1 - psi)*other_input;

    [name='Labour demand (A.12)']
    w = xi + y_h - h;

    [name='Demand for the other input (A.13)']
    other_input = xi + y_h;

    [name='Profits (A.14)']
    sales/theta_h*d = sales*(p_h + y_h) - psi*costs*(w + h) - k_y*other_input;

@#for j in ["w", "h", "f", "x"]
    @#if printed_phillips
    # forward_@{j} = beta*delta_@{j};
    @#else
    # forward_@{j} = beta;
    @#endif
    [name='Phillips curve for pi_@{j} (A.15-A.18)']
    (1 + forward_@{j})*pi_@{j} = forward_@{j}*pi_@{j}(+1) + pi_@{j}(-1)
        + (1 - delta_@{j})*(1 - beta*delta_@{j})/delta_@{j}*gap_@{j};
@#endfor

    [name='Policy rule (A.19)']
    4*R = 4*alpha*R(-1) + (1 - alpha)*(4*R_ss + omega_y*y_h(-1)
        + omega_pi*(pi + pi(+1) + pi(+2) + pi(+3) - 4*pi_T)) + z_mp;

    [name='Neutral interest rate (A.20)']
    R_ss = pi_T;

    [name='Domestic inflation (A.23)']
    pi_h = p_h - p_h(-1) + pi;
    [name='Wage inflation (A.24)']
    pi_w = w - w(-1) + pi_zy + pi;
    [name='Import inflation (A.25)']
    pi_f = p_f - p_f(-1) + pi;
    [name='Export inflation (A.26)']
    pi_x = p_x - p_x(-1) + pi_star;
    [name='Consumption growth (A.38)']
    pi_c = c - c(-1) + pi_zy;
    [name='Output growth (A.39)']
    pi_yh = y_h - y_h(-1) + pi_zy;

@#for j in ["c", "g", "ls", "rp"]
    [name='Process z_@{j} (A.27-A.29, A.35)']
    z_@{j} = rho_z@{j}*z_@{j}(-1) + eps_z@{j};
@#endfor
@#for j in ["h", "f", "w"]
    [name='Process th_@{j} (A.30-A.32)']
    th_@{j} = rho_theta_@{j}*th_@{j}(-1) - (theta_@{j} - 1)^2/theta_@{j}*eps_theta_@{j};
@#endfor
    [name='Technology growth (A.33)']
    pi_zy = rho_zy*pi_zy(-1) + eps_zy;
    [name='Monetary policy disturbance (A.34)']
    z_mp = eps_zmp;
    [name='Inflation target (A.36)']
    pi_T = rho_piT*pi_T(-1) + eps_piT;

    [name='Foreign demand (A.37)']
    y_star = a1_11*y_star(-1) + eps_y_star;
    [name='Foreign inflation (A.37)']
    a0_21*y_star + pi_star = a1_21*y_star(-1) + eps_pi_star;
    [name='Foreign interest rate (A.37)']
    a0_31*y_star + a0_32*pi_star + R_star
        = a1_31*y_star(-1) + a1_32*pi_star(-1) + a1_33*R_star(-1) + eps_R_star;
end;

@#if remedy == "drop"
varobs h pi_c pi_yh rer pi_h pi_w pi R;
@#else
varobs h pi_c pi_yh rer pi_h pi_w pi_f pi R;
@#endif

shocks;
    var eps_zc;      stderr @{s_eps_zc[column]};
    var eps_zls;     stderr @{s_eps_zls[column]};
    var eps_zmp;     stderr @{s_eps_zmp[column]};
    var eps_piT;     stderr @{s_eps_piT[column]};
    var eps_zy;      stderr @{s_eps_zy[column]};
    var eps_zrp;     stderr @{s_eps_zrp[column]};
    var eps_theta_h; stderr @{s_eps_theta_h[column]};
    var eps_theta_w; stderr @{s_eps_theta_w[column]};
    var eps_theta_f; stderr @{s_eps_theta_f[column]};
    var eps_zg;      stderr 0.0199;
    var eps_y_star;  stderr 0.0024;
    var eps_pi_star; stderr 0.0018;
    var eps_R_star;  stderr 0.0005;

    // Measurement errors. That of pi_f is the mean of its prior.
    var pi_yh;       stderr @{s_pi_yh[column]};
    var h;           stderr @{s_h[column]};
@#if remedy == "measurement_error"
    var pi_f;        stderr 0.01;
@#endif
end;

// Table 6, which Table 9 confirms where Table 5 and the text differ from it. The mean of
// gamma is the text's, unrounded.
estimated_params;
@#if !(variant in ["FIP", "FDIPH", "FWDIEP"])
    delta_f,  beta_pdf,      0.75,   0.1;
@#endif
@#if !(variant in ["FDP", "FDEP", "FDIPH", "FWDIEP"])
    delta_h,  beta_pdf,      0.75,   0.1;
@#endif
@#if !(variant in ["FW", "FWDIEP"])
    delta_w,  beta_pdf,      0.75,   0.1;
@#endif
@#if !(variant in ["FEP", "FDEP", "FWDIEP"])
    delta_x,  beta_pdf,      0.75,   0.1;
@#endif
    gamma,    beta_pdf,      0.2669, 0.1;
    varphi,   inv_gamma_pdf, 0.05,   inf;
@#if variant != "FDIPH"
    hab,      beta_pdf,      0.75,   0.1;
@#endif
    nu,       gamma_pdf,     3,      1;
    alpha,    beta_pdf,      0.8,    0.05;
    omega_pi, normal_pdf,    1.7,    0.1;
    omega_y,  normal_pdf,    0.1,    0.05;
    psi,      beta_pdf,      0.6,    0.05;
    theta_x,  gamma_pdf,     0.1,    0.1;
@#for j in ["piT", "theta_h", "theta_w", "theta_f", "zc", "zy", "zrp"]
    rho_@{j}, beta_pdf,      0.4,    0.1;
@#endfor
@#for j in ["zc", "zls", "zmp", "piT", "zy", "zrp", "theta_h", "theta_w", "theta_f"]
    stderr eps_@{j}, inv_gamma_pdf, 0.01, inf;
@#endfor
    stderr pi_yh,    inv_gamma_pdf, 0.01, inf;
    stderr h,        inv_gamma_pdf, 0.01, inf;
@#if remedy == "measurement_error"
    stderr pi_f,     inv_gamma_pdf, 0.01, inf;
@#endif
end;
