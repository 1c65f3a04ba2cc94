// Slanicay's two-country model of the Czech economy and the euro area (after Kolasa),
// with tradable and non-tradable sectors. Log-linear, in percent; equation numbers are
// the paper's. Euro area names end in _star. Tradables are H at home and F abroad.
//
// Corrections to the paper's text, all of which agree with its program:
//   (56), (62)  the euro area's terms of trade are -s, not s;
//   (48)        is (47) with every symbol starred;
//   (28)        the last term has omega_star;
//   (37)-(40)   k is capital at the end of the period.
// Doubtful, but kept because the paper's estimates rest on them:
//   (41), (42)  x enters with a minus, where linearising (16) gives a plus;
//   (28), (29)  output per head is taken to be equal in both economies, so the demand
//               weights sum to 0.976 and 1.0004.

// For each economy: suffix, name, tradable good, the sign of s in its terms of trade and
// its mark in TeX.
@#define suffix = ["", "_star"]
@#define country = ["CZ", "EA"]
@#define tradable = ["H", "F_star"]
@#define signs = ["+", "-"]
@#define mark = ["", "^*"]

var
    s ${s}$ (long_name='Terms of trade, Czech import over export prices')
    q ${q}$ (long_name='Real exchange rate')
@#for j in 1:2
    @#define S = suffix[j]
    @#define T = tradable[j]
    @#define C = country[j]
    @#define M = mark[j]
    y@{S}           ${y@{M}}$       (long_name='Output, @{C}')
    y_@{T}          ${y_T@{M}}$     (long_name='Output of tradables, @{C}')
    y_N@{S}         ${y_N@{M}}$     (long_name='Output of non-tradables, @{C}')
    c@{S}           ${c@{M}}$       (long_name='Consumption, @{C}')
    i@{S}           ${i@{M}}$       (long_name='Investment, @{C}')
    k@{S}           ${k@{M}}$       (long_name='Capital, @{C}')
    l@{S}           ${l@{M}}$       (long_name='Labour, @{C}')
    w@{S}           ${w@{M}}$       (long_name='Real wage, @{C}')
    mrs@{S}         ${mrs@{M}}$     (long_name='Marginal rate of substitution, @{C}')
    r_K@{S}         ${r_K@{M}}$     (long_name='Rental rate of capital, @{C}')
    q_T@{S}         ${q_T@{M}}$     (long_name='Price of installed capital, @{C}')
    r@{S}           ${r@{M}}$       (long_name='Nominal interest rate, @{C}')
    x@{S}           ${x@{M}}$       (long_name='Internal exchange rate, @{C}')
    pi@{S}          ${\pi@{M}}$     (long_name='Inflation, @{C}')
    pi_T@{S}        ${\pi_T@{M}}$   (long_name='Retail inflation of tradables, @{C}')
    pi_@{T}         ${\pi_P@{M}}$   (long_name='Producer inflation of tradables, @{C}')
    pi_N@{S}        ${\pi_N@{M}}$   (long_name='Inflation of non-tradables, @{C}')
    mc_@{T}         ${mc_T@{M}}$    (long_name='Marginal cost of tradables, @{C}')
    mc_N@{S}        ${mc_N@{M}}$    (long_name='Marginal cost of non-tradables, @{C}')
    epsilon_a_@{T}  ${\varepsilon_{aT}@{M}}$ (long_name='Productivity in tradables, @{C}')
    epsilon_a_N@{S} ${\varepsilon_{aN}@{M}}$ (long_name='Productivity in non-tradables, @{C}')
    epsilon_d@{S}   ${\varepsilon_d@{M}}$    (long_name='Consumption preference, @{C}')
    epsilon_l@{S}   ${\varepsilon_l@{M}}$    (long_name='Labour supply, @{C}')
    epsilon_g@{S}   ${\varepsilon_g@{M}}$    (long_name='Government spending, @{C}')
    epsilon_i@{S}   ${\varepsilon_i@{M}}$    (long_name='Investment efficiency, @{C}')
    y@{S}_obs       ${\Delta y@{M}}$ (long_name='Output growth, @{C}')
    c@{S}_obs       ${\Delta c@{M}}$ (long_name='Consumption growth, @{C}')
    i@{S}_obs       ${\Delta i@{M}}$ (long_name='Investment growth, @{C}')
    w@{S}_obs       ${\Delta w@{M}}$ (long_name='Real wage growth, @{C}')
    x@{S}_obs       ${\Delta x@{M}}$ (long_name='Change in the internal exchange rate, @{C}')
    r@{S}_obs       ${R@{M}}$        (long_name='Observed interest rate, @{C}')
    pi@{S}_obs      ${\Pi@{M}}$      (long_name='Observed inflation, @{C}')
@#endfor
;

// In each correlated pair the Czech shock comes first, so a Cholesky decomposition
// gives it the common part.
varexo
    epsilon_m      ${\varepsilon_m}$   (long_name='Monetary policy shock, CZ')
    epsilon_m_star ${\varepsilon_m^*}$ (long_name='Monetary policy shock, EA')
    mu_g           ${\mu_g}$           (long_name='Government spending shock, CZ')
    mu_g_star      ${\mu_g^*}$         (long_name='Government spending shock, EA')
    mu_d           ${\mu_d}$           (long_name='Preference shock, CZ')
    mu_d_star      ${\mu_d^*}$         (long_name='Preference shock, EA')
    mu_i           ${\mu_i}$           (long_name='Investment shock, CZ')
    mu_i_star      ${\mu_i^*}$         (long_name='Investment shock, EA')
    mu_a_H         ${\mu_{aH}}$        (long_name='Productivity shock in tradables, CZ')
    mu_a_F_star    ${\mu_{aF}^*}$      (long_name='Productivity shock in tradables, EA')
    mu_a_N         ${\mu_{aN}}$        (long_name='Productivity shock in non-tradables, CZ')
    mu_a_N_star    ${\mu_{aN}^*}$      (long_name='Productivity shock in non-tradables, EA')
    mu_l           ${\mu_l}$           (long_name='Labour supply shock, CZ')
    mu_l_star      ${\mu_l^*}$         (long_name='Labour supply shock, EA')
;

parameters
    n ${n}$ (long_name='Relative size of the Czech economy')
@#for j in 1:2
    @#define S = suffix[j]
    @#define T = tradable[j]
    @#define C = country[j]
    @#define M = mark[j]
    beta@{S}       ${\beta@{M}}$     (long_name='Discount factor, @{C}')
    gamma_c@{S}    ${\gamma_c@{M}}$  (long_name='Share of tradables in consumption, @{C}')
    gamma_i@{S}    ${\gamma_i@{M}}$  (long_name='Share of tradables in investment, @{C}')
    alpha@{S}      ${\alpha@{M}}$    (long_name='Share of own goods in tradables, @{C}')
    omega@{S}      ${\omega@{M}}$    (long_name='Distribution costs, @{C}')
    tau@{S}        ${\tau@{M}}$      (long_name='Depreciation rate, @{C}')
    eta@{S}        ${\eta@{M}}$      (long_name='Capital share, @{C}')
    phi_W@{S}      ${\phi_W@{M}}$    (long_name='Substitution among types of labour, @{C}')
    delta_@{T}     ${\delta_T@{M}}$  (long_name='Indexation of tradables, @{C}')
    delta_N@{S}    ${\delta_N@{M}}$  (long_name='Indexation of non-tradables, @{C}')
    delta_W@{S}    ${\delta_W@{M}}$  (long_name='Indexation of wages, @{C}')
    ss_C@{S}_Y@{S} ${(C/Y)@{M}}$     (long_name='Share of consumption in output, @{C}')
    ss_I@{S}_Y@{S} ${(I/Y)@{M}}$     (long_name='Share of investment in output, @{C}')
    h@{S}          ${h@{M}}$         (long_name='Consumption habit, @{C}')
    sigma@{S}      ${\sigma@{M}}$    (long_name='Inverse intertemporal elasticity, @{C}')
    phi@{S}        ${\phi@{M}}$      (long_name='Inverse elasticity of labour supply, @{C}')
    S_prime@{S}    ${S_2@{M}}$       (long_name='Investment adjustment cost, @{C}')
    theta_@{T}     ${\theta_T@{M}}$  (long_name='Calvo probability, tradables, @{C}')
    theta_N@{S}    ${\theta_N@{M}}$  (long_name='Calvo probability, non-tradables, @{C}')
    theta_W@{S}    ${\theta_W@{M}}$  (long_name='Calvo probability, wages, @{C}')
    rho@{S}        ${\rho@{M}}$      (long_name='Interest rate smoothing, @{C}')
    psi_pi@{S}     ${\psi_\pi@{M}}$  (long_name='Policy response to inflation, @{C}')
    psi_y@{S}      ${\psi_y@{M}}$    (long_name='Policy response to output, @{C}')
    rho_a_@{T}     ${\rho_{aT}@{M}}$ (long_name='Persistence of productivity, tradables, @{C}')
    rho_a_N@{S}    ${\rho_{aN}@{M}}$ (long_name='Persistence of productivity, non-tradables, @{C}')
    rho_d@{S}      ${\rho_d@{M}}$    (long_name='Persistence of preferences, @{C}')
    rho_l@{S}      ${\rho_l@{M}}$    (long_name='Persistence of labour supply, @{C}')
    rho_g@{S}      ${\rho_g@{M}}$    (long_name='Persistence of government spending, @{C}')
    rho_i@{S}      ${\rho_i@{M}}$    (long_name='Persistence of investment efficiency, @{C}')
@#endfor
;

// Calibrated.
n = 0.0135;
beta = 0.9975;     beta_star = 0.9975;
gamma_c = 0.5424;  gamma_c_star = 0.5014;
gamma_i = 0.4956;  gamma_i_star = 0.4219;
alpha = 0.28;      alpha_star = 0.989;
omega = 1;         omega_star = 1;
tau = 0.025;       tau_star = 0.025;
eta = 0.3868;      eta_star = 0.3654;
phi_W = 3;         phi_W_star = 3;
delta_H = 0;       delta_F_star = 0;
delta_N = 0;       delta_N_star = 0;
delta_W = 0;       delta_W_star = 0;
ss_C_Y = 0.4946;   ss_C_star_Y_star = 0.5691;
ss_I_Y = 0.262;    ss_I_star_Y_star = 0.2036;

// Posterior means, Table 5.
h = 0.78;          h_star = 0.81;
sigma = 2.03;      sigma_star = 3.39;
phi = 0.52;        phi_star = 0.91;
S_prime = 6.01;    S_prime_star = 5.26;
theta_H = 0.72;    theta_F_star = 0.7;
theta_N = 0.76;    theta_N_star = 0.68;
theta_W = 0.75;    theta_W_star = 0.78;
rho = 0.9;         rho_star = 0.88;
psi_pi = 1.22;     psi_pi_star = 1.41;
psi_y = 0.12;      psi_y_star = 0.27;
rho_a_H = 0.95;    rho_a_F_star = 0.68;
rho_a_N = 0.46;    rho_a_N_star = 0.66;
rho_d = 0.82;      rho_d_star = 0.69;
rho_l = 0.49;      rho_l_star = 0.49;
rho_g = 0.85;      rho_g_star = 0.73;
rho_i = 0.79;      rho_i_star = 0.76;

model(linear);
    // Size of the trading partner relative to one's own economy.
    # partner = (1 - n)/n;
    # partner_star = n/(1 - n);

@#for S in suffix
    // Steady-state shares of output: government, raw tradables in consumption and in
    // investment, and the two sectors.
    # share_G@{S} = 1 - ss_C@{S}_Y@{S} - ss_I@{S}_Y@{S};
    # share_CT@{S} = ss_C@{S}_Y@{S}*gamma_c@{S}/(1 + omega@{S});
    # share_IT@{S} = ss_I@{S}_Y@{S}*gamma_i@{S};
    # share_T@{S} = share_CT@{S} + share_IT@{S};
    # share_N@{S} = 1 - share_T@{S};

    // Demand for raw tradables of either origin, at unchanged terms of trade.
    # demand_T@{S} = share_CT@{S}*(c@{S} + (1 - gamma_c@{S})*x@{S})
        + share_IT@{S}*(i@{S} + (1 - gamma_i@{S})*(1 + omega@{S})*x@{S});
@#endfor

@#for j in 1:2
    @#define S = suffix[j]
    @#define O = suffix[3 - j]
    @#define T = tradable[j]
    @#define C = country[j]
    @#define plus = signs[j]

    [name='Market for tradables, @{C} (28, 29)']
    share_T@{S}*y_@{T} = alpha@{S}*(demand_T@{S} @{plus} share_T@{S}*(1 - alpha@{S})*s)
        + partner@{S}*(1 - alpha@{O})*(demand_T@{O} @{plus} share_T@{O}*alpha@{O}*s);

    [name='Market for non-tradables, @{C} (30, 31)']
    share_N@{S}*y_N@{S} = ss_C@{S}_Y@{S}*(1 - gamma_c@{S})*(c@{S} - gamma_c@{S}*x@{S})
        + omega@{S}*share_CT@{S}*(c@{S} + (1 - gamma_c@{S})*x@{S})
        + ss_I@{S}_Y@{S}*(1 - gamma_i@{S})*(i@{S} - gamma_i@{S}*(1 + omega@{S})*x@{S})
        + share_G@{S}*epsilon_g@{S};

    [name='Output, @{C} (32, 33)']
    y@{S} = share_T@{S}*y_@{T} + share_N@{S}*y_N@{S};

    [name='Euler equation, @{C} (34, 35)']
    c@{S} - h@{S}*c@{S}(-1) = c@{S}(+1) - h@{S}*c@{S}
        - (1 - h@{S})/sigma@{S}*(r@{S} - pi@{S}(+1) + epsilon_d@{S}(+1) - epsilon_d@{S});

    [name='Capital accumulation, @{C} (37, 38)']
    k@{S} = (1 - tau@{S})*k@{S}(-1) + tau@{S}*(i@{S} + epsilon_i@{S});

    [name='Capital demand, @{C} (39, 40)']
    r_K@{S} + k@{S}(-1) = w@{S} + l@{S};

    [name='Investment, @{C} (41, 42)']
    i@{S} - i@{S}(-1) = beta@{S}*(i@{S}(+1) - i@{S}) + (q_T@{S} + epsilon_i@{S}
        - (gamma_i@{S}*(1 + omega@{S}) - gamma_c@{S})*x@{S})/S_prime@{S};

    [name='Price of capital, @{C} (43, 44)']
    q_T@{S} = r_K@{S}(+1) + beta@{S}*(1 - tau@{S})*(q_T@{S}(+1) - r_K@{S}(+1))
        - (r@{S} - pi@{S}(+1));

    [name='Labour demand, @{C} (45, 46)']
    l@{S} = eta@{S}*(r_K@{S} - w@{S}) + share_T@{S}*(y_@{T} - epsilon_a_@{T})
        + share_N@{S}*(y_N@{S} - epsilon_a_N@{S});

    [name='Wage Phillips curve, @{C} (47, 48)']
    w@{S} - w@{S}(-1) + pi@{S} - delta_W@{S}*pi@{S}(-1)
        = beta@{S}*(w@{S}(+1) - w@{S} + pi@{S}(+1) - delta_W@{S}*pi@{S})
        + (1 - theta_W@{S})*(1 - beta@{S}*theta_W@{S})
            /(theta_W@{S}*(1 + phi_W@{S}*phi@{S}))*(mrs@{S} - w@{S});

    [name='Marginal rate of substitution, @{C} (49, 50)']
    mrs@{S} = phi@{S}*l@{S} + sigma@{S}/(1 - h@{S})*(c@{S} - h@{S}*c@{S}(-1))
        + epsilon_l@{S} - epsilon_d@{S};

    @#for G in [T, "N" + S]
    [name='Phillips curve, sector @{G} (51-54)']
    pi_@{G} - delta_@{G}*pi_@{G}(-1) = beta@{S}*(pi_@{G}(+1) - delta_@{G}*pi_@{G})
        + (1 - theta_@{G})*(1 - beta@{S}*theta_@{G})/theta_@{G}*mc_@{G};
    @#endfor

    [name='Marginal cost of tradables, @{C} (55, 56)']
    mc_@{T} = (1 - eta@{S})*w@{S} + eta@{S}*r_K@{S} - epsilon_a_@{T}
        @{plus} (1 - alpha@{S})*s + (1 - gamma_c@{S} + omega@{S})*x@{S};

    [name='Marginal cost of non-tradables, @{C} (57, 58)']
    mc_N@{S} = (1 - eta@{S})*w@{S} + eta@{S}*r_K@{S} - epsilon_a_N@{S} - gamma_c@{S}*x@{S};

    [name='Internal exchange rate, @{C} (59, 60)']
    x@{S} = x@{S}(-1) + pi_N@{S} - pi_T@{S};

    [name='Retail inflation of tradables, @{C} (61, 62)']
    (1 + omega@{S})*pi_T@{S} = pi_@{T} + omega@{S}*pi_N@{S}
        @{plus} (1 - alpha@{S})*(s - s(-1));

    [name='Inflation, @{C} (63, 64)']
    pi@{S} = gamma_c@{S}*pi_T@{S} + (1 - gamma_c@{S})*pi_N@{S};

    [name='Policy rule, @{C} (66, 67)']
    r@{S} = rho@{S}*r@{S}(-1) + (1 - rho@{S})*(psi_y@{S}*y@{S}(+1) + psi_pi@{S}*pi@{S}(+1))
        + epsilon_m@{S};

    @#for P in ["a_" + T, "a_N" + S, "d" + S, "l" + S, "g" + S, "i" + S]
    [name='Process epsilon_@{P} (68-79)']
    epsilon_@{P} = rho_@{P}*epsilon_@{P}(-1) + mu_@{P};
    @#endfor

    @#for V in ["y" + S, "c" + S, "i" + S, "w" + S, "x" + S]
    [name='Observed change in @{V}']
    @{V}_obs = @{V} - @{V}(-1);
    @#endfor
    @#for V in ["r" + S, "pi" + S]
    [name='Observed @{V}']
    @{V}_obs = @{V};
    @#endfor
@#endfor

    [name='International risk sharing (36)']
    q = sigma/(1 - h)*(c - h*c(-1)) - epsilon_d
        - sigma_star/(1 - h_star)*(c_star - h_star*c_star(-1)) + epsilon_d_star;

    [name='Real exchange rate (65)']
    q = (alpha + alpha_star - 1)*s + (1 - gamma_c_star + omega_star)*x_star
        - (1 - gamma_c + omega)*x;
end;

// Posterior means, Table 5.
shocks;
    var mu_a_H;    stderr 6.01;  var mu_a_F_star;    stderr 4.75;
    var mu_a_N;    stderr 6.84;  var mu_a_N_star;    stderr 2.59;
    var mu_d;      stderr 5.24;  var mu_d_star;      stderr 5.05;
    var mu_l;      stderr 32.8;  var mu_l_star;      stderr 25.53;
    var mu_g;      stderr 3.29;  var mu_g_star;      stderr 1.52;
    var mu_i;      stderr 4.39;  var mu_i_star;      stderr 4.24;
    var epsilon_m; stderr 0.08;  var epsilon_m_star; stderr 0.09;
    corr mu_a_H, mu_a_F_star = -0.26;
    corr mu_a_N, mu_a_N_star = 0.27;
    corr mu_d, mu_d_star = 0.45;
    corr mu_l, mu_l_star = -0.17;
    corr mu_g, mu_g_star = 0.35;
    corr mu_i, mu_i_star = 0.33;
    corr epsilon_m, epsilon_m_star = 0.57;
end;

varobs y_obs y_star_obs c_obs c_star_obs i_obs i_star_obs r_obs r_star_obs
    pi_obs pi_star_obs w_obs w_star_obs x_obs x_star_obs;

// Table 4, with the bounds of the paper's program. Both economies have the same priors.
estimated_params;
@#for j in 1:2
    @#define S = suffix[j]
    @#define T = tradable[j]
    // name      start  lower  upper   prior       mean  s.d.
    h@{S},       0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.1;
    sigma@{S},   1,     1e-5,  10,     gamma_pdf,  1,    0.7;
    phi@{S},     1,     1e-5,  10,     gamma_pdf,  1,    0.7;
    S_prime@{S}, 4,     1e-5,  10,     normal_pdf, 4,    1.5;
    theta_@{T},  0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.05;
    theta_N@{S}, 0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.05;
    theta_W@{S}, 0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.05;
    rho@{S},     0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.15;
    psi_pi@{S},  1.3,   1e-5,  5,      gamma_pdf,  1.3,  0.15;
    psi_y@{S},   0.25,  1e-5,  2,      gamma_pdf,  0.25, 0.1;
    @#for P in ["a_" + T, "a_N" + S, "d" + S, "l" + S, "g" + S, "i" + S]
    rho_@{P},    0.7,   1e-5,  0.9999, beta_pdf,   0.7,  0.1;
    @#endfor
    stderr mu_a_@{T},     inv_gamma_pdf, 2,   inf;
    stderr mu_a_N@{S},    inv_gamma_pdf, 2,   inf;
    stderr mu_d@{S},      inv_gamma_pdf, 6,   inf;
    stderr mu_l@{S},      inv_gamma_pdf, 10,  inf;
    stderr mu_g@{S},      inv_gamma_pdf, 3,   inf;
    stderr mu_i@{S},      inv_gamma_pdf, 6,   inf;
    stderr epsilon_m@{S}, inv_gamma_pdf, 0.3, inf;
@#endfor
    // From a start of exactly 0, Dynare 5.3 would hold the calibrated covariance fixed.
    corr mu_a_H, mu_a_F_star, 0.01, -1, 1, normal_pdf, 0, 0.4;
@#for E in ["mu_a_N", "mu_d", "mu_l", "mu_g", "mu_i", "epsilon_m"]
    corr @{E}, @{E}_star, 0.01, -1, 1, normal_pdf, 0, 0.4;
@#endfor
end;
