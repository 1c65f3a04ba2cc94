// Remo and Vasicek's small open economy under optimal monetary policy, for the Czech
// Republic. Log-linear, in percent a quarter; equation numbers are the paper's. There is
// no interest rate rule: the central bank sets r to minimise the loss below.
//
// Appendix A has 14 equations in 14 variables, which leaves policy nothing to choose.
// The paper does not say which one to give up, so `reading` selects among three:
//   "reference"  risk sharing (60e) replaces the left side of the Euler equation (60a),
//                as in the model of Kam, Lees and Liu that the paper builds on. It gives
//                the shapes that section 5 describes, but remains an inference. It fixes
//                only expected consumption, so a simple rule leaves it indeterminate.
//   "lead"       risk sharing replaces the right side instead, and marginal cost follows
//                (27). No source states it; it is determinate under a simple rule.
//   "no_euler"   (60a) is dropped. The nine observables are then stochastically
//                singular, since (60e) and (60g) tie y to q, s and y_star.
// `policy` is "commitment", as in the paper, or "discretion".
//
// The slope of (60c) is lambda_F, misprinted after (29). As printed in (60j), a positive
// eps_r lowers r. Equation (36b) has measurement errors, but the paper gives no sizes for
// them. By default there are none; with `measurement_errors` each series gets one, which
// is estimated under a prior of ours.

@#ifndef reading
    @#define reading = "reference"
@#endif
@#ifndef policy
    @#define policy = "commitment"
@#endif
@#ifndef measurement_errors
    @#define measurement_errors = false
@#endif
@#define observed = ["pi_F", "pi", "y", "r", "q", "s", "pi_star", "y_star", "r_star"]
@#if !(reading in ["reference", "lead", "no_euler"])
    @#error "reading must be reference, lead or no_euler"
@#endif
@#if !(policy in ["commitment", "discretion"])
    @#error "policy must be commitment or discretion"
@#endif

var
    c        ${c}$         (long_name='Consumption')
    pi_H     ${\pi_H}$     (long_name='Inflation of domestic goods')
    pi_F     ${\pi_F}$     (long_name='Inflation of imports')
    q        ${q}$         (long_name='Real exchange rate')
    s        ${s}$         (long_name='Terms of trade')
    y        ${y}$         (long_name='Output gap')
    pi       ${\pi}$       (long_name='Inflation')
    dr       ${\Delta r}$  (long_name='Intended change in the interest rate')
    r        ${r}$         (long_name='Nominal interest rate')
    a        ${a}$         (long_name='Technology')
    pi_star  ${\pi^*}$     (long_name='Foreign inflation')
    y_star   ${y^*}$       (long_name='Foreign output gap')
    r_star   ${r^*}$       (long_name='Foreign interest rate')
    pi1      ${\pi_{-1}}$  (long_name='Inflation a quarter ago')
    pi2      ${\pi_{-2}}$  (long_name='Inflation two quarters ago')
    pi_tilde ${\tilde\pi}$ (long_name='Average inflation over four quarters')
;

varexo
    eps_a       ${\varepsilon^a}$       (long_name='Technology shock')
    eps_q       ${\varepsilon^q}$       (long_name='Interest parity shock')
    eps_s       ${\varepsilon^s}$       (long_name='Terms of trade shock')
    eps_r       ${\varepsilon^r}$       (long_name='Monetary shock')
    eps_H       ${\varepsilon^H}$       (long_name='Cost-push shock, producers')
    eps_F       ${\varepsilon^F}$       (long_name='Cost-push shock, importers')
    eps_y_star  ${\varepsilon^{y^*}}$   (long_name='Foreign output shock')
    eps_r_star  ${\varepsilon^{r^*}}$   (long_name='Foreign interest rate shock')
    eps_pi_star ${\varepsilon^{\pi^*}}$ (long_name='Foreign inflation shock')
;

parameters
    beta    ${\beta}$    (long_name='Discount factor')
    alpha   ${\alpha}$   (long_name='Openness')
    h       ${h}$        (long_name='Consumption habit')
    sigma   ${\sigma}$   (long_name='Inverse elasticity of intertemporal substitution')
    phi     ${\phi}$     (long_name='Inverse elasticity of labour supply')
    eta     ${\eta}$     (long_name='Substitution between home and foreign goods')
    delta_H ${\delta_H}$ (long_name='Indexation, producers')
    delta_F ${\delta_F}$ (long_name='Indexation, importers')
    theta_H ${\theta_H}$ (long_name='Calvo probability, producers')
    theta_F ${\theta_F}$ (long_name='Calvo probability, importers')
    a1      ${a_1}$      (long_name='Persistence of foreign inflation')
    b2      ${b_2}$      (long_name='Persistence of foreign output')
    c3      ${c_3}$      (long_name='Persistence of the foreign interest rate')
    rho_a   ${\rho_a}$   (long_name='Persistence of technology')
    mu_y    ${\mu_y}$    (long_name='Weight on output in the loss')
    mu_r    ${\mu_r}$    (long_name='Weight on interest rate smoothing in the loss')
;

beta = 0.99;

// Posterior means, Table 3.
alpha = 0.776;
h = 0.887;
sigma = 0.526;
phi = 2.181;
eta = 0.556;
delta_H = 0.804;
delta_F = 0.869;
theta_H = 0.529;
theta_F = 0.624;
a1 = 0.675;
b2 = 0.913;
c3 = 0.753;
rho_a = 0.897;
mu_y = 0.077;
mu_r = 0.528;

model(linear);
    # ies = (1 - h)/sigma;
    # lambda_H = (1 - beta*theta_H)*(1 - theta_H)/theta_H;
    # lambda_F = (1 - beta*theta_F)*(1 - theta_F)/theta_F;

@#if reading == "reference"
    [name='Euler equation with risk sharing (60a, 60e)']
    y_star - h*y_star(-1) + ies*q = c(+1) - h*c - ies*(r - pi(+1));
@#elseif reading == "lead"
    [name='Euler equation with expected risk sharing (60a, 60e)']
    c - h*c(-1) = y_star(+1) - h*y_star + ies*q(+1) - ies*(r - pi(+1));
@#else
    [name='Risk sharing (60e)']
    c - h*c(-1) = y_star - h*y_star(-1) + ies*q;
@#endif

    [name='Phillips curve, producers (60b)']
    pi_H - delta_H*pi_H(-1) = beta*(pi_H(+1) - delta_H*pi_H)
        + lambda_H*(phi*y - (1 + phi)*a + alpha*s + eps_H
@#if reading == "lead"
            + (y_star - h*y_star(-1))/ies + q);
@#else
            + (c - h*c(-1))/ies);
@#endif

    [name='Phillips curve, importers (60c)']
    pi_F - delta_F*pi_F(-1) = beta*(pi_F(+1) - delta_F*pi_F)
        + lambda_F*(q - (1 - alpha)*s + eps_F);

    [name='Interest parity (60d)']
    q(+1) - q = (r - pi(+1)) - (r_star - pi_star(+1)) + eps_q;

    [name='Terms of trade (60f)']
    s - s(-1) = pi_F - pi_H + eps_s;

    [name='Goods market (60g)']
    y = (1 - alpha)*c + alpha*(eta*(q + s) + y_star);

    [name='Inflation (60h)']
    pi = (1 - alpha)*pi_H + alpha*pi_F;

    [name='Average inflation (60i)']
    pi_tilde = (pi + pi(-1) + pi1(-1) + pi2(-1))/4;
    [name='Inflation a quarter ago']
    pi1 = pi(-1);
    [name='Inflation two quarters ago']
    pi2 = pi1(-1);

    [name='Change in the interest rate (60j)']
    dr = r - r(-1) + eps_r;

    [name='Technology (60k)']
    a = rho_a*a(-1) + eps_a;
    [name='Foreign inflation (60l)']
    pi_star = a1*pi_star(-1) + eps_pi_star;
    [name='Foreign output (60m)']
    y_star = b2*y_star(-1) + eps_y_star;
    [name='Foreign interest rate (60n)']
    r_star = c3*r_star(-1) + eps_r_star;
end;

varobs pi_F pi y r q s pi_star y_star r_star;

shocks;
    var eps_a;       stderr 0.763;
    var eps_q;       stderr 0.021;
    var eps_s;       stderr 0.622;
    var eps_r;       stderr 0.082;
    var eps_H;       stderr 0.852;
    var eps_F;       stderr 11.284;
    var eps_y_star;  stderr 0.257;
    var eps_r_star;  stderr 0.029;
    var eps_pi_star; stderr 0.024;
@#if measurement_errors
    @#for series in observed
    var @{series}; stderr 1;
    @#endfor
@#endif
end;

// Table 1. The gamma priors of a1, b2 and c3 reach beyond 1, where the model has no
// stationary solution, so these three are bounded.
estimated_params;
    alpha,   beta_pdf,  0.7,  0.1;
    h,       beta_pdf,  0.8,  0.1;
    sigma,   gamma_pdf, 0.5,  0.2;
    phi,     gamma_pdf, 2,    0.35;
    eta,     gamma_pdf, 0.6,  0.25;
    delta_H, beta_pdf,  0.8,  0.1;
    delta_F, beta_pdf,  0.8,  0.1;
    theta_H, beta_pdf,  0.5,  0.1;
    theta_F, beta_pdf,  0.6,  0.1;
    a1,      0.7, 0, 0.9999, gamma_pdf, 0.7, 0.1;
    b2,      0.9, 0, 0.9999, gamma_pdf, 0.9, 0.1;
    c3,      0.8, 0, 0.9999, gamma_pdf, 0.8, 0.1;
    rho_a,   beta_pdf,  0.85, 0.1;
    mu_y,    gamma_pdf, 0.3,  0.15;
    mu_r,    gamma_pdf, 0.6,  0.15;
    stderr eps_H,       gamma_pdf, 1,    0.5;
    stderr eps_F,       gamma_pdf, 11,   1;
    stderr eps_a,       gamma_pdf, 0.8,  0.1;
    stderr eps_q,       gamma_pdf, 0.1,  0.05;
    stderr eps_s,       gamma_pdf, 0.7,  0.1;
    stderr eps_pi_star, gamma_pdf, 0.06, 0.03;
    stderr eps_y_star,  gamma_pdf, 0.25, 0.05;
    stderr eps_r_star,  gamma_pdf, 0.1,  0.05;
    stderr eps_r,       gamma_pdf, 0.2,  0.05;
@#if measurement_errors
    // Wide enough for an error of next to nothing, or of a few percent.
    @#for series in observed
    stderr @{series}, gamma_pdf, 1, 0.7;
    @#endfor
@#endif
end;

planner_objective pi_tilde^2 + mu_y*y^2 + mu_r*dr^2;

@#if policy == "commitment"
ramsey_model(instruments=(r), planner_discount=beta);
@#else
discretionary_policy(instruments=(r), planner_discount=beta, irf=0, noprint);
@#endif
