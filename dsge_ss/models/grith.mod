// Grith's (2007) model of the euro area (1) and the United States (2): that of de Walque,
// Smets and Wouters with taxes on capital, labour and consumption. Log-linear, in percent.
// It follows the program in section 10 of the thesis, names included. An f or F marks the
// flexible-price economy. A rise in s1 is an appreciation of the euro.
//
// With `taxes = false` the tax rates are zero and the tax shocks and transfers are gone;
// nothing else changes.
//
// Repairs to the program:
//   - lost parentheses are restored from the twin equation of the other country or
//     economy, and in the wage curves from equation 58;
//   - c1 divides by 1 + clandaw1, as its three twins and equation 40 do;
//   - constepoil is taken out of oil inflation in the price identities, since relative
//     prices would otherwise drift and there would be no steady state.
// Suspect, but kept:
//   - crk, ckap and ctr take ctrend, which is in percent, for a rate;
//   - the oil price has an MA coefficient of +1;
//   - flexible US import prices convert the oil price, though it is in dollars;
//   - the budget scales each tax by (1 + rate)/rate;
//   - capital takes last period's investment but this period's qs;
//   - foreign assets earn no premium. Their explosive roots fix the exchange rate.
// The solution has 11 unit roots, and the steady state is not unique: this one has every
// deviation at zero.

@#ifndef taxes
    @#define taxes = true
@#endif

// For each country: its name. For each economy: its name and its marks in names and in TeX.
@#define country = ["EA", "US"]
@#define economy = ["sticky", "flexible"]
@#define lower = ["", "f"]
@#define upper = ["", "F"]
@#define mark = ["", "^f"]

var
@#for j in 1:2
    @#define C = country[j]
    @#for e in 1:2
        @#define f = lower[e]
        @#define F = upper[e]
        @#define T = mark[e]
        @#define where = C + ", " + economy[e]
    y@{f}@{j}        ${y_@{j}@{T}}$      (long_name='Output, @{where}')
    c@{f}@{j}        ${c_@{j}@{T}}$      (long_name='Consumption, @{where}')
    inve@{f}@{j}     ${i_@{j}@{T}}$      (long_name='Investment, @{where}')
    lab@{f}@{j}      ${l_@{j}@{T}}$      (long_name='Hours, @{where}')
    w@{f}@{j}        ${w_@{j}@{T}}$      (long_name='Real wage, @{where}')
    rk@{f}@{j}       ${r_{k@{j}}@{T}}$   (long_name='Rental rate of capital, @{where}')
    k@{f}@{j}        ${k_{s@{j}}@{T}}$   (long_name='Capital services, @{where}')
    kp@{f}@{j}       ${k_@{j}@{T}}$      (long_name='Installed capital, @{where}')
    zcap@{f}@{j}     ${z_@{j}@{T}}$      (long_name='Capital utilisation, @{where}')
    pk@{f}@{j}       ${q_@{j}@{T}}$      (long_name='Value of capital, @{where}')
    DD@{F}@{j}       ${D_@{j}@{T}}$      (long_name='Demand for domestic goods, @{where}')
    MD@{F}@{j}       ${M_{d@{j}}@{T}}$   (long_name='Demand for distributed imports, @{where}')
    EX@{F}@{j}       ${X_@{j}@{T}}$      (long_name='Exports, @{where}')
    IM@{F}@{j}       ${M_@{j}@{T}}$      (long_name='Imports, @{where}')
    NETTRADE@{F}@{j} ${NT_@{j}@{T}}$     (long_name='Net exports over output, @{where}')
    pcpy@{f}@{j}     ${p_{c@{j}}@{T}}$   (long_name='Consumer over output price, @{where}')
    pmpy@{f}@{j}     ${p_{m@{j}}@{T}}$   (long_name='Import over output price, @{where}')
    RPMD@{j}P@{F}@{j}    ${p_{d@{j}}@{T}}$ (long_name='Distributed import price, @{where}')
    RPMNOIL@{j}P@{F}@{j} ${p_{n@{j}}@{T}}$ (long_name='Non-oil import price, @{where}')
        @#if taxes
    TR@{F}@{j}       ${TR_@{j}@{T}}$     (long_name='Transfers, @{where}')
        @#endif
    @#endfor
    RPMNOIL@{j}P@{3 - j} ${p_{n@{j}}^*}$ (long_name='Non-oil import over partner price, @{C}')
    mc@{j}        ${mc_@{j}}$        (long_name='Marginal cost, @{C}')
    rm@{j}        ${r_@{j}}$         (long_name='Nominal interest rate, @{C}')
    rrf@{j}       ${r_@{j}^f}$       (long_name='Real interest rate, @{C}, flexible')
    s@{j}         ${s_@{j}}$         (long_name='Value of the currency, @{C}')
    SF@{j}        ${s_@{j}^f}$       (long_name='Real value of the currency, @{C}, flexible')
    dS@{j}        ${\Delta s_@{j}}$  (long_name='Appreciation, @{C}')
    pinfl@{j}     ${\pi_@{j}}$       (long_name='Output price inflation, @{C}')
    pcinfl@{j}    ${\pi_{c@{j}}}$    (long_name='Consumer price inflation, @{C}')
    pminfl@{j}    ${\pi_{m@{j}}}$    (long_name='Import price inflation, @{C}')
    PMDinfl@{j}   ${\pi_{d@{j}}}$    (long_name='Inflation of distributed imports, @{C}')
    PMNOILINF@{j} ${\pi_{n@{j}}}$    (long_name='Inflation of non-oil imports, @{C}')
    a@{j}         ${\epsilon^a_@{j}}$    (long_name='Productivity, @{C}')
    b@{j}         ${\epsilon^b_@{j}}$    (long_name='Risk premium, @{C}')
    g@{j}         ${\epsilon^g_@{j}}$    (long_name='Government spending, @{C}')
    qs@{j}        ${\epsilon^i_@{j}}$    (long_name='Investment technology, @{C}')
    ms@{j}        ${\epsilon^r_@{j}}$    (long_name='Monetary policy disturbance, @{C}')
    spinf@{j}     ${\epsilon^p_@{j}}$    (long_name='Price mark-up, @{C}')
    sw@{j}        ${\epsilon^w_@{j}}$    (long_name='Wage mark-up, @{C}')
    EE_NT@{j}     ${\epsilon^{nt}_@{j}}$ (long_name='Demand from the rest of the world, @{C}')
    EE_PM@{j}     ${\epsilon^{pm}_@{j}}$ (long_name='Prices of the rest of the world, @{C}')
    eqsma@{j}     ${m^i_@{j}}$       (long_name='MA state of investment technology, @{C}')
    epinfma@{j}   ${m^p_@{j}}$       (long_name='MA state of the price mark-up, @{C}')
    ewma@{j}      ${m^w_@{j}}$       (long_name='MA state of the wage mark-up, @{C}')
    @#if taxes
    taxk@{j}      ${\tau^k_@{j}}$    (long_name='Capital tax, @{C}')
    taxl@{j}      ${\tau^l_@{j}}$    (long_name='Labour tax, @{C}')
    taxc@{j}      ${\tau^c_@{j}}$    (long_name='Consumption tax, @{C}')
    @#endif
    dY@{j}        ${\Delta Y_@{j}}$  (long_name='Observed output growth, @{C}')
    dC@{j}        ${\Delta C_@{j}}$  (long_name='Observed consumption growth, @{C}')
    dI@{j}        ${\Delta I_@{j}}$  (long_name='Observed investment growth, @{C}')
    dW@{j}        ${\Delta W_@{j}}$  (long_name='Observed real wage growth, @{C}')
    PYINF@{j}     ${\Pi_@{j}}$       (long_name='Observed output price inflation, @{C}')
    PCINF@{j}     ${\Pi_{c@{j}}}$    (long_name='Observed consumer price inflation, @{C}')
    PMINF@{j}     ${\Pi_{m@{j}}}$    (long_name='Observed import price inflation, @{C}')
    R@{j}         ${R_@{j}}$         (long_name='Observed interest rate, @{C}')
@#endfor
    NFA1          ${NFA_1}$          (long_name='Net foreign assets, EA, sticky')
    NFAF1         ${NFA_1^f}$        (long_name='Net foreign assets, EA, flexible')
    emp1          ${e_1}$            (long_name='Employment, EA')
    EE_S1         ${\epsilon^s}$     (long_name='Deviation from interest parity')
    poil          ${p_o}$            (long_name='Real price of oil in dollars')
    ETA_POILma    ${m^o}$            (long_name='MA state of the oil price')
    dE1           ${\Delta E_1}$     (long_name='Observed employment growth, EA')
    dL2           ${\Delta L_2}$     (long_name='Observed growth of hours, US')
    POILINF2      ${\Pi_o}$          (long_name='Observed growth of the real oil price')
;

varexo
@#for j in 1:2
    @#define C = country[j]
    ea@{j}     ${\eta^a_@{j}}$    (long_name='Productivity shock, @{C}')
    eb@{j}     ${\eta^b_@{j}}$    (long_name='Risk premium shock, @{C}')
    eg@{j}     ${\eta^g_@{j}}$    (long_name='Government spending shock, @{C}')
    eqs@{j}    ${\eta^i_@{j}}$    (long_name='Investment shock, @{C}')
    em@{j}     ${\eta^r_@{j}}$    (long_name='Monetary policy shock, @{C}')
    epinf@{j}  ${\eta^p_@{j}}$    (long_name='Price mark-up shock, @{C}')
    ew@{j}     ${\eta^w_@{j}}$    (long_name='Wage mark-up shock, @{C}')
    ETA_PC@{j} ${\eta^{pc}_@{j}}$ (long_name='Consumer price shock, @{C}')
    ETA_PM@{j} ${\eta^{pm}_@{j}}$ (long_name='Import price shock, @{C}')
    ETA_NT@{j} ${\eta^{nt}_@{j}}$ (long_name='Export demand shock, @{C}')
    @#if taxes
    ETA_K@{j}  ${\eta^k_@{j}}$    (long_name='Capital tax shock, @{C}')
    ETA_L@{j}  ${\eta^l_@{j}}$    (long_name='Labour tax shock, @{C}')
    ETA_C@{j}  ${\eta^c_@{j}}$    (long_name='Consumption tax shock, @{C}')
    @#endif
@#endfor
    ETA_POIL   ${\eta^o}$         (long_name='Oil price shock')
    ETA_S1     ${\eta^s}$         (long_name='Interest parity shock')
;

parameters
@#for j in 1:2
    @#define C = country[j]
    cbeta@{j}       ${\beta^{(@{j})}}$        (long_name='Discount factor, @{C}')
    calfa@{j}       ${\alpha^{(@{j})}}$       (long_name='Capital share, @{C}')
    ctou@{j}        ${\delta^{(@{j})}}$       (long_name='Depreciation rate, @{C}')
    ccs@{j}         ${c_y^{(@{j})}}$          (long_name='Consumption over output, @{C}')
    cinvs@{j}       ${i_y^{(@{j})}}$          (long_name='Investment over output, @{C}')
    csigma@{j}      ${\sigma_c^{(@{j})}}$     (long_name='Inverse intertemporal elasticity, @{C}')
    chabb@{j}       ${h^{(@{j})}}$            (long_name='Consumption habit, @{C}')
    csigl@{j}       ${\sigma_l^{(@{j})}}$     (long_name='Inverse elasticity of labour supply, @{C}')
    clandaw@{j}     ${\lambda_w^{(@{j})}}$    (long_name='Wage mark-up, @{C}')
    csadjcost@{j}   ${\varphi^{(@{j})}}$      (long_name='Investment adjustment cost, @{C}')
    czcap@{j}       ${\psi^{(@{j})}}$         (long_name='Cost of capital utilisation, @{C}')
    cfc@{j}         ${\Phi^{(@{j})}}$         (long_name='One plus the share of fixed costs, @{C}')
    cprobw@{j}      ${\xi_w^{(@{j})}}$        (long_name='Calvo probability, wages, @{C}')
    cprobp@{j}      ${\xi_p^{(@{j})}}$        (long_name='Calvo probability, output prices, @{C}')
    cprobpm@{j}     ${\xi_m^{(@{j})}}$        (long_name='Calvo probability, import prices, @{C}')
    cindw@{j}       ${\gamma_w^{(@{j})}}$     (long_name='Indexation of wages, @{C}')
    cindp@{j}       ${\gamma_p^{(@{j})}}$     (long_name='Indexation of output prices, @{C}')
    cindpm@{j}      ${\gamma_m^{(@{j})}}$     (long_name='Indexation of import prices, @{C}')
    cpy@{j}         ${\kappa^{(@{j})}}$       (long_name='Offset of the consumer price shock, @{C}')
    cmy@{j}         ${\zeta^{(@{j})}}$        (long_name='Share of imports in production, @{C}')
    cmc@{j}         ${\mu^{(@{j})}}$          (long_name='Share of imports in final goods, @{C}')
    cim@{j}         ${\nu^{(@{j})}}$          (long_name='Share of imports in distribution, @{C}')
    coily@{j}       ${\omega^{(@{j})}}$       (long_name='Share of oil in production, @{C}')
    coilc@{j}       ${\theta^{(@{j})}}$       (long_name='Share of oil in final goods, @{C}')
    cimpbeta@{j}    ${\beta_m^{(@{j})}}$      (long_name='Share of the partner in imports, @{C}')
    cexpbeta@{j}    ${\beta_x^{(@{j})}}$      (long_name='Share of the partner in exports, @{C}')
    csubst@{j}      ${\varrho^{(@{j})}}$      (long_name='Substitution of domestic and foreign goods, @{C}')
    cadjc@{j}       ${\Omega^{(@{j})}}$       (long_name='Cost of changing the import share, @{C}')
    crr@{j}         ${\rho^{(@{j})}}$         (long_name='Interest rate smoothing, @{C}')
    crpi@{j}        ${r_\pi^{(@{j})}}$        (long_name='Policy response to inflation, @{C}')
    cry@{j}         ${r_y^{(@{j})}}$          (long_name='Policy response to the output gap, @{C}')
    crdy@{j}        ${r_{dy}^{(@{j})}}$       (long_name='Policy response to the change in the gap, @{C}')
    crhoa@{j}       ${\rho_a^{(@{j})}}$       (long_name='Persistence of productivity, @{C}')
    crhob@{j}       ${\rho_b^{(@{j})}}$       (long_name='Persistence of the risk premium, @{C}')
    crhog@{j}       ${\rho_g^{(@{j})}}$       (long_name='Persistence of government spending, @{C}')
    crhoqs@{j}      ${\rho_i^{(@{j})}}$       (long_name='Persistence of investment technology, @{C}')
    crhoms@{j}      ${\rho_r^{(@{j})}}$       (long_name='Persistence of the policy disturbance, @{C}')
    crhopinf@{j}    ${\rho_p^{(@{j})}}$       (long_name='Persistence of the price mark-up, @{C}')
    crhow@{j}       ${\rho_w^{(@{j})}}$       (long_name='Persistence of the wage mark-up, @{C}')
    crhopm@{j}      ${\rho_{pm}^{(@{j})}}$    (long_name='Persistence of world prices, @{C}')
    crhont@{j}      ${\rho_{nt}^{(@{j})}}$    (long_name='Persistence of world demand, @{C}')
    cmaq@{j}        ${\phi_i^{(@{j})}}$       (long_name='MA term of investment technology, @{C}')
    cmap@{j}        ${\phi_p^{(@{j})}}$       (long_name='MA term of the price mark-up, @{C}')
    cmaw@{j}        ${\phi_w^{(@{j})}}$       (long_name='MA term of the wage mark-up, @{C}')
    ctrend@{j}      ${\bar\gamma^{(@{j})}}$   (long_name='Trend growth, % a quarter, @{C}')
    constepinf@{j}  ${\bar\pi^{(@{j})}}$      (long_name='Mean inflation, @{C}')
    constepminf@{j} ${\bar\pi_m^{(@{j})}}$    (long_name='Mean import inflation, @{C}')
    conster@{j}     ${\bar r^{(@{j})}}$       (long_name='Mean real interest rate, @{C}')
    constelab@{j}   ${\bar l^{(@{j})}}$       (long_name='Mean growth of labour, @{C}')
    crk@{j}         ${\bar r_k^{(@{j})}}$     (long_name='Steady-state rental rate, @{C}')
    ckap@{j}        ${k_y^{(@{j})}}$          (long_name='Capital over output, @{C}')
    @#if taxes
    ctouk@{j}       ${\bar\tau_k^{(@{j})}}$   (long_name='Capital tax rate, @{C}')
    ctoul@{j}       ${\bar\tau_l^{(@{j})}}$   (long_name='Labour tax rate, @{C}')
    ctouc@{j}       ${\bar\tau_c^{(@{j})}}$   (long_name='Consumption tax rate, @{C}')
    crhoxk@{j}      ${\rho_k^{(@{j})}}$       (long_name='Persistence of the capital tax, @{C}')
    crhoxl@{j}      ${\rho_l^{(@{j})}}$       (long_name='Persistence of the labour tax, @{C}')
    crhoxc@{j}      ${\rho_c^{(@{j})}}$       (long_name='Persistence of the consumption tax, @{C}')
    ctr@{j}         ${tr_y^{(@{j})}}$         (long_name='Transfers over output, @{C}')
    @#endif
@#endfor
    cprobe     ${\xi_e}$      (long_name='Calvo probability, EA employment')
    crhos      ${\rho_s}$     (long_name='Persistence of the parity deviation')
    crhopoil   ${\rho_o}$     (long_name='Persistence of the oil price')
    constepoil ${\bar\pi_o}$  (long_name='Mean growth of the real oil price')
    cEFA       ${\epsilon}$   (long_name='Kimball curvature')
    duma       ${d}$          (long_name='1 if productivity is neutral, 0 if labour-saving')
;

// The thesis's calibration: the estimates of de Walque, Smets and Wouters, and the tax
// rates of Trabandt and Uhlig.
cbeta1 = 0.99;           cbeta2 = 0.99;
calfa1 = 0.24;           calfa2 = 0.24;
ctou1 = 0.025;           ctou2 = 0.025;
ccs1 = 0.65;             ccs2 = 0.65;
cinvs1 = 0.17;           cinvs2 = 0.17;
csigma1 = 0.98263;       csigma2 = 0.84925;
chabb1 = 0.74746;        chabb2 = 0.73403;
csigl1 = 2.2281;         csigl2 = 2.5463;
clandaw1 = 0.51951;      clandaw2 = 0.43565;
csadjcost1 = 7.8538;     csadjcost2 = 4.9053;
czcap1 = 0.24434;        czcap2 = 0.21957;
cfc1 = 1.1978;           cfc2 = 1.4162;
cprobw1 = 0.75864;       cprobw2 = 0.83418;
cprobp1 = 0.89583;       cprobp2 = 0.91585;
cprobpm1 = 0.64338;      cprobpm2 = 0.70191;
cindw1 = 0.25841;        cindw2 = 0.31701;
cindp1 = 0.16245;        cindp2 = 0.35211;
cindpm1 = 0.18145;       cindpm2 = 0.10197;
cpy1 = 0.63;             cpy2 = 0.51;
cmy1 = 0.07419;          cmy2 = 0.05914;
cmc1 = 0.058625;         cmc2 = 0.057209;
cim1 = 0.66129;          cim2 = 0.64901;
coily1 = 0.0066143;      coily2 = 0.0063135;
coilc1 = 0.0071469;      coilc2 = 0.0073062;
cimpbeta1 = 0.57801;     cimpbeta2 = 0.33422;
cexpbeta1 = 0.19179;     cexpbeta2 = 0.404;
csubst1 = 1.2645;        csubst2 = 1.1943;
cadjc1 = 3.8746;         cadjc2 = 3.9856;
crr1 = 0.88636;          crr2 = 0.86899;
crpi1 = 1.665;           crpi2 = 1.6271;
cry1 = 0.097623;         cry2 = 0.13738;
crdy1 = 0.20981;         crdy2 = 0.206966;
crhoa1 = 0.97956;        crhoa2 = 0.94953;
crhob1 = 0.75044;        crhob2 = 0.82467;
crhog1 = 0.82951;        crhog2 = 0.96686;
crhoqs1 = 0.89768;       crhoqs2 = 0.89768;
crhoms1 = 0.37664;       crhoms2 = 0.04435;
crhopinf1 = 0.92099;     crhopinf2 = 0.82448;
crhow1 = 0.97347;        crhow2 = 0.91995;
crhopm1 = 0.97699;       crhopm2 = 0.96008;
crhont1 = 0.94922;       crhont2 = 0.99626;
cmaq1 = 0.86078;         cmaq2 = 0.81357;
cmap1 = 0.86631;         cmap2 = 0.78536;
cmaw1 = 0.89319;         cmaw2 = 0.86135;
ctrend1 = 0.4;           ctrend2 = 0.4;
constepinf1 = 0.64393;   constepinf2 = 0.7558;
constepminf1 = 0.63645;  constepminf2 = 0.41393;
conster1 = 0.61611;      conster2 = 0.61885;
constelab1 = -0.072348;  constelab2 = 0.0087523;
@#if taxes
ctouk1 = 0.34;           ctouk2 = 0.37;
ctoul1 = 0.38;           ctoul2 = 0.26;
ctouc1 = 0.17;           ctouc2 = 0.05;
crhoxk1 = 0.85;          crhoxk2 = 0.85;
crhoxl1 = 0.85;          crhoxl2 = 0.85;
crhoxc1 = 0.85;          crhoxc2 = 0.85;
@#endif
cprobe = 0.78661;
crhos = 0.94476;
crhopoil = 0.95609;
constepoil = -0.011895;
cEFA = 33;
duma = 1;

// The 0.4 is the calibrated ctrend. As in the thesis, these do not follow its estimate.
@#for j in 1:2
ckap@{j} = cinvs@{j}/(ctou@{j} + 0.4);
crk@{j} = calfa@{j}/ckap@{j};
    @#if taxes
ctr@{j} = ctouc@{j}*ccs@{j} + ctoul@{j}*(1 - calfa@{j})
    + ctouk@{j}*(crk@{j} - ctou@{j})*ckap@{j};
    @#endif
@#endfor

model(linear);
@#for j in 1:2
    // Ratios to output of trade (equation 90), of final goods and of oil imports.
    # trade@{j} = (coily@{j} + cmy@{j} + (coilc@{j} + cmc@{j})*(ccs@{j} + cinvs@{j}))
        /(1 - coilc@{j} - cmc@{j});
    # final@{j} = ccs@{j} + cinvs@{j} + trade@{j};
    # oil@{j} = coilc@{j}*final@{j} + coily@{j};
    // Share of distributed imports in non-oil final goods; gross over net rental rate.
    # distributed@{j} = cmc@{j}/cim@{j};
    # gross@{j} = crk@{j}/(crk@{j} - ctou@{j});

    // What taxes add to the households' conditions.
    @#if taxes
    # take_home@{j} = (1 - ctoul@{j})/(1 + ctouc@{j});
    # labour_wedge@{j} = taxl@{j} + taxc@{j};
    # saving_wedge@{j} = taxc@{j} - taxc@{j}(+1);
    # capital_wedge@{j} = taxk@{j};
    # next_capital_wedge@{j} = taxk@{j}(+1);
    @#else
    # take_home@{j} = 1;
        @#for wedge in ["labour", "saving", "capital", "next_capital"]
    # @{wedge}_wedge@{j} = 0;
        @#endfor
    @#endif

    // The real interest rate, and the oil price in flexible import prices.
    # real_rate@{j} = rm@{j} - pcinfl@{j}(+1);
    # real_ratef@{j} = rrf@{j};
    # import_oilf@{j} = poil - SF@{j} + pcpyf@{j} - pcpyf@{3 - j};
@#endfor

    // The oil price in marginal cost, and oil inflation in each currency.
    # cost_oil1 = poil - s1 + RPMNOIL1P1 - RPMNOIL1P2;
    # cost_oilf1 = import_oilf1;
    # cost_oil2 = poil;
    # cost_oilf2 = poil;
    # oil_inflation2 = POILINF2 - constepoil + pinfl2;
    # oil_inflation1 = oil_inflation2 - dS1;

@#for j in 1:2
    @#define C = country[j]
    @#define o = 3 - j
    @#for e in 1:2
        @#define f = lower[e]
        @#define F = upper[e]
        @#define where = C + ", " + economy[e]

    # demand@{f}@{j} = ccs@{j}*c@{f}@{j} + cinvs@{j}*inve@{f}@{j} + trade@{j}*EX@{F}@{j};
    # mrs@{f}@{j} = csigl@{j}*lab@{f}@{j} + labour_wedge@{j}
        + (c@{f}@{j} - chabb@{j}*c@{f}@{j}(-1))/(1 - chabb@{j});
    # cost@{f}@{j} = coily@{j}*cost_oil@{f}@{j} + cmy@{j}*RPMNOIL@{j}P@{F}@{j}
        + (1 - coily@{j} - cmy@{j})*(calfa@{j}*rk@{f}@{j}
            + (1 - calfa@{j})*(w@{f}@{j} + pcpy@{f}@{j}) - (1 - (1 - duma)*calfa@{j})*a@{j});
    # mix@{f}@{j} = DD@{F}@{j} - MD@{F}@{j};

    [name='Final goods, @{where}']
    demand@{f}@{j}/final@{j} = (1 - distributed@{j})*DD@{F}@{j} + distributed@{j}*MD@{F}@{j};

    [name='Domestic against imported goods, @{where}']
    mix@{f}@{j} = csubst@{j}*RPMD@{j}P@{F}@{j}
        - cadjc@{j}*(mix@{f}@{j} - DD@{F}@{j}(-1) + MD@{F}@{j}(-1))
        + cbeta@{j}*cadjc@{j}*(DD@{F}@{j}(+1) - MD@{F}@{j}(+1) - mix@{f}@{j});

    [name='Demand for output, @{where}']
    (1 + cmy@{j} + coily@{j})*y@{f}@{j} = g@{j} + final@{j}*(1 - coilc@{j})
        *((1 - distributed@{j})*DD@{F}@{j} + distributed@{j}*(1 - cim@{j})*MD@{F}@{j});

    [name='Exports, @{where}']
    EX@{F}@{j} = cexpbeta@{j}*MD@{F}@{o} + EE_NT@{j};

    [name='Imports, @{where}']
    trade@{j}*IM@{F}@{j} = (1 - coilc@{j})*cmc@{j}*final@{j}*MD@{F}@{j}
        + coilc@{j}*demand@{f}@{j} + (cmy@{j} + coily@{j})*y@{f}@{j};

    [name='Net exports, @{where}']
    NETTRADE@{F}@{j} = trade@{j}*(EX@{F}@{j} - IM@{F}@{j});

    [name='Consumption, @{where}']
    (1 + chabb@{j})*c@{f}@{j} = chabb@{j}*c@{f}@{j}(-1) + c@{f}@{j}(+1)
        + (1 - 1/csigma@{j})*take_home@{j}/(1 + clandaw@{j})*(lab@{f}@{j} - lab@{f}@{j}(+1))
        - (1 - chabb@{j})/csigma@{j}*(real_rate@{f}@{j} - b@{j} + saving_wedge@{j});

    [name='Investment, @{where}']
    inve@{f}@{j} = qs@{j} + (inve@{f}@{j}(-1) + cbeta@{j}*inve@{f}@{j}(+1)
        + pk@{f}@{j}/csadjcost@{j})/(1 + cbeta@{j});

    [name='Value of capital, @{where}']
    pk@{f}@{j} = b@{j} - real_rate@{f}@{j} + cbeta@{j}*(1 - ctou@{j})*pk@{f}@{j}(+1)
        + (1 - cbeta@{j})*(gross@{j}*rk@{f}@{j}(+1) - next_capital_wedge@{j});

    [name='Capital accumulation, @{where}']
    kp@{f}@{j} = (1 - ctou@{j})*kp@{f}@{j}(-1)
        + ctou@{j}*(inve@{f}@{j}(-1) + (1 + cbeta@{j})*csadjcost@{j}*qs@{j});

    [name='Utilisation, @{where}']
    czcap@{j}*zcap@{f}@{j} = (1 - cbeta@{j})/(1 - cbeta@{j}*(1 - ctou@{j}))
        *(gross@{j}*rk@{f}@{j} - capital_wedge@{j});

    [name='Capital services, @{where}']
    k@{f}@{j} = kp@{f}@{j} + zcap@{f}@{j};

    [name='Factor demand, @{where}']
    rk@{f}@{j} + k@{f}@{j} = w@{f}@{j} + pcpy@{f}@{j} + lab@{f}@{j};

    [name='Production, @{where}']
    y@{f}@{j} = cfc@{j}*(calfa@{j}*k@{f}@{j} + (1 - calfa@{j})*lab@{f}@{j})
        + (duma*cfc@{j} + (1 - duma)*(1 - cfc@{j}*calfa@{j}))*a@{j};

        @#if taxes
    [name='Government budget, @{where}']
    g@{j} + ctr@{j}*TR@{F}@{j} = ccs@{j}*((1 + ctouc@{j})*taxc@{j} + ctouc@{j}*c@{f}@{j})
        + (1 - calfa@{j})*((1 + ctoul@{j})*taxl@{j} + ctoul@{j}*(w@{f}@{j} + lab@{f}@{j}))
        + (crk@{j} - ctou@{j})*ckap@{j}
            *((1 + ctouk@{j})*taxk@{j} + ctouk@{j}*(gross@{j}*rk@{f}@{j} + k@{f}@{j}));
        @#endif
        @#if j == 1
    [name='Net foreign assets, @{where}']
    NFA@{F}1 = NFA@{F}1(-1)/cbeta1 + NETTRADE@{F}1 - trade1*pmpy@{f}1;
        @#endif
    @#endfor

    [name='Constant mark-up, @{C}, flexible']
    costf@{j} = 0;
    [name='Labour supply, @{C}, flexible']
    wf@{j} = mrsf@{j};
    [name='Non-oil import price, @{C}, flexible']
    RPMNOIL@{j}PF@{j} = cimpbeta@{j}*(SF@{o} + pcpyf@{j} - pcpyf@{o});
    [name='Distributed import price, @{C}, flexible']
    RPMD@{j}PF@{j} = cim@{j}*RPMNOIL@{j}PF@{j};
    [name='Import price, @{C}, flexible']
    trade@{j}*pmpyf@{j} = (trade@{j} - oil@{j})*RPMNOIL@{j}PF@{j} + oil@{j}*import_oilf@{j};
    [name='Consumer price, @{C}, flexible']
    pcpyf@{j} = (1 - coilc@{j})*cmc@{j}*RPMNOIL@{j}PF@{j} + coilc@{j}*import_oilf@{j};

    [name='Marginal cost, @{C}']
    mc@{j} = cost@{j};

    [name='Price Phillips curve, @{C}']
    pinfl@{j} = spinf@{j} - cpy@{j}*ETA_PC@{j} + (cbeta@{j}*pinfl@{j}(+1) + cindp@{j}*pinfl@{j}(-1)
        + (1 - cprobp@{j})*(1 - cbeta@{j}*cprobp@{j})/cprobp@{j}
            /(1 + (cfc@{j} - 1)*cEFA)*mc@{j})/(1 + cbeta@{j}*cindp@{j});

    [name='Import Phillips curve, @{C}']
    PMNOILINF@{j} = EE_PM@{j} + (cbeta@{j}*PMNOILINF@{j}(+1) + cindpm@{j}*PMNOILINF@{j}(-1)
        + (1 - cprobpm@{j})*(1 - cbeta@{j}*cprobpm@{j})/cprobpm@{j}
            *(cimpbeta@{j}*(s@{o} - RPMNOIL@{j}P@{o}) - (1 - cimpbeta@{j})*RPMNOIL@{j}P@{j}))
        /(1 + cbeta@{j}*cindpm@{j});

    [name='Wage Phillips curve, @{C}']
    w@{j} = sw@{j} + (w@{j}(-1) + cbeta@{j}*(w@{j}(+1) + pcinfl@{j}(+1))
        + cindw@{j}*pcinfl@{j}(-1) - (1 + cbeta@{j}*cindw@{j})*pcinfl@{j}
        + (1 - cprobw@{j})*(1 - cbeta@{j}*cprobw@{j})/cprobw@{j}
            /(1 + csigl@{j}*(1 + 1/clandaw@{j}))*(mrs@{j} - w@{j}))/(1 + cbeta@{j});

    [name='Inflation of distributed imports, @{C}']
    PMDinfl@{j} = cim@{j}*PMNOILINF@{j} + (1 - cim@{j})*pinfl@{j};
    [name='Import price inflation, @{C}']
    trade@{j}*pminfl@{j} = (trade@{j} - oil@{j})*PMNOILINF@{j} + oil@{j}*oil_inflation@{j};
    [name='Consumer price inflation, @{C}']
    pcinfl@{j} = (1 - coilc@{j})*((1 - cmc@{j})*pinfl@{j} + cmc@{j}*PMNOILINF@{j})
        + coilc@{j}*oil_inflation@{j} + ETA_PC@{j};

    [name='Consumer over output price, @{C}']
    pcpy@{j} = pcpy@{j}(-1) + pcinfl@{j} - pinfl@{j};
    [name='Import over output price, @{C}']
    pmpy@{j} = pmpy@{j}(-1) + pminfl@{j} - pinfl@{j};
    [name='Distributed import over output price, @{C}']
    RPMD@{j}P@{j} = RPMD@{j}P@{j}(-1) + PMDinfl@{j} - pinfl@{j};
    @#for i in 1:2
    [name='Non-oil import price of @{C} over output price of @{country[i]}']
    RPMNOIL@{j}P@{i} = RPMNOIL@{j}P@{i}(-1) + PMNOILINF@{j} - pinfl@{i};
    @#endfor
    [name='Appreciation, @{C}']
    dS@{j} = s@{j} - s@{j}(-1);

    [name='Policy rule, @{C}']
    rm@{j} = crr@{j}*rm@{j}(-1) + (1 - crr@{j})*(crpi@{j}*pcinfl@{j} + cry@{j}*(y@{j} - yf@{j}))
        + crdy@{j}*(y@{j} - yf@{j} - (y@{j}(-1) - yf@{j}(-1))) + ms@{j};

    // Variable, persistence and shock of each AR(1) process.
    @#define processes = [("a", "a", "ea"), ("b", "b", "eb"), ("g", "g", "eg"), ("ms", "ms", "em")]
    @#define processes = processes + [("EE_NT", "nt", "ETA_NT"), ("EE_PM", "pm", "ETA_PM")]
    @#if taxes
        @#define processes = processes + [("taxk", "xk", "ETA_K"), ("taxl", "xl", "ETA_L")]
        @#define processes = processes + [("taxc", "xc", "ETA_C")]
    @#endif
    @#for (x, rho, shock) in processes
    [name='Process @{x}@{j}']
    @{x}@{j} = crho@{rho}@{j}*@{x}@{j}(-1) + @{shock}@{j};
    @#endfor
    @#for (x, stem, ma) in [("qs", "qs", "q"), ("spinf", "pinf", "p"), ("sw", "w", "w")]
    [name='Process @{x}@{j}']
    @{x}@{j} = crho@{stem}@{j}*@{x}@{j}(-1) + e@{stem}ma@{j} - cma@{ma}@{j}*e@{stem}ma@{j}(-1);
    [name='MA state of @{x}@{j}']
    e@{stem}ma@{j} = e@{stem}@{j};
    @#endfor

    @#for (growth, x) in [("dY", "y"), ("dC", "c"), ("dI", "inve"), ("dW", "w")]
    [name='Observed growth of @{x}@{j}']
    @{growth}@{j} = ctrend@{j} + @{x}@{j} - @{x}@{j}(-1);
    @#endfor
    [name='Observed output price inflation, @{C}']
    PYINF@{j} = constepinf@{j} + pinfl@{j};
    [name='Observed consumer price inflation, @{C}']
    PCINF@{j} = constepinf@{j} + pcinfl@{j};
    [name='Observed import price inflation, @{C}']
    PMINF@{j} = constepminf@{j} + pminfl@{j};
    [name='Observed interest rate, @{C}']
    R@{j} = constepinf@{j} + conster@{j} + rm@{j};
@#endfor

    [name='Interest parity, sticky']
    s1 = s1(+1) + rm1 - rm2 + EE_S1;
    [name='Interest parity, flexible']
    SF1 = SF1(+1) + rrf1 - rrf2 + EE_S1;
    [name='The dollar mirrors the euro, sticky']
    dS2 = -dS1;
    [name='The dollar mirrors the euro, flexible']
    SF2 = -SF1;
    [name='Deviation from interest parity']
    EE_S1 = crhos*EE_S1(-1) + ETA_S1;

    [name='Employment, EA']
    emp1 - emp1(-1) = emp1(+1) - emp1 + (1 - cprobe)*(1 - cbeta1*cprobe)/cprobe*(lab1 - emp1);
    [name='Observed employment growth, EA']
    dE1 = constelab1 + emp1 - emp1(-1);
    [name='Observed growth of hours, US']
    dL2 = constelab2 + lab2 - lab2(-1);

    [name='Oil price']
    poil = crhopoil*poil(-1) + 100*(ETA_POIL + ETA_POILma(-1));
    [name='MA state of the oil price']
    ETA_POILma = ETA_POIL;
    [name='Observed growth of the oil price']
    POILINF2 = constepoil + poil - poil(-1);
end;

// Variables that are not named here are zero.
steady_state_model;
@#for j in 1:2
    @#for growth in ["dY", "dC", "dI", "dW"]
    @{growth}@{j} = ctrend@{j};
    @#endfor
    PYINF@{j} = constepinf@{j};
    PCINF@{j} = constepinf@{j};
    PMINF@{j} = constepminf@{j};
    R@{j} = constepinf@{j} + conster@{j};
@#endfor
    dE1 = constelab1;
    dL2 = constelab2;
    POILINF2 = constepoil;
end;

shocks;
@#for j in 1:2
    @#for shock in ["ea", "eb", "eg", "eqs", "em", "epinf", "ew", "ETA_PC", "ETA_PM", "ETA_NT"]
    var @{shock}@{j}; stderr 0.02;
    @#endfor
    @#if taxes
        @#for shock in ["ETA_K", "ETA_L", "ETA_C"]
    var @{shock}@{j}; stderr 0.02;
        @#endfor
    @#endif
@#endfor
    var ETA_POIL; stderr 0.02;
    var ETA_S1; stderr 0.02;
end;

varobs PYINF1 R1 PCINF1 NETTRADE1 PYINF2 R2 PCINF2 NETTRADE2 POILINF2
    dC1 dI1 dY1 dE1 dW1 dC2 dI2 dY2 dL2 dW2 dS1 PMINF1 PMINF2;

estimated_params;
    // name          start    lower   upper   prior          mean     s.d.
    stderr ea1,      0.7347,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr ea2,      0.4472,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr eb1,      0.6314,  0.025,  5,      inv_gamma_pdf, 0.1,     2;
    stderr eb2,      0.8416,  0.025,  5,      inv_gamma_pdf, 0.1,     2;
    stderr eg1,      0.3776,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr eg2,      0.5693,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr eqs1,     0.5653,  0.025,  10,     inv_gamma_pdf, 0.1,     2;
    stderr eqs2,     0.5441,  0.025,  10,     inv_gamma_pdf, 0.1,     2;
    stderr em1,      0.1627,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr em2,      0.2397,  0.025,  2,      inv_gamma_pdf, 0.1,     2;
    stderr epinf1,   0.1817,  0.01,   2,      inv_gamma_pdf, 0.1,     2;
    stderr epinf2,   0.1695,  0.01,   2,      inv_gamma_pdf, 0.1,     2;
    stderr ew1,      0.1804,  0.01,   2,      inv_gamma_pdf, 0.1,     2;
    stderr ew2,      0.2224,  0.01,   2,      inv_gamma_pdf, 0.1,     2;
    stderr ETA_PC1,  0.2345,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    stderr ETA_PC2,  0.1766,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    stderr ETA_PM1,  0.5545,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    stderr ETA_PM2,  1.0044,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    stderr ETA_POIL, 0.1734,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    stderr ETA_NT1,  2.696,   0.01,   10,     inv_gamma_pdf, 1,       2;
    stderr ETA_NT2,  1.735,   0.01,   10,     inv_gamma_pdf, 1,       2;
    stderr ETA_S1,   0.1098,  0.01,   10,     inv_gamma_pdf, 0.1,     2;
    csigma1,         1.02,    0.25,   3,      normal_pdf,    1.5,     0.375;
    csigma2,         1.2178,  0.25,   3,      normal_pdf,    1.5,     0.375;
    chabb1,          0.7176,  0.001,  0.99,   beta_pdf,      0.7,     0.1;
    chabb2,          0.6626,  0.001,  0.99,   beta_pdf,      0.7,     0.1;
    csigl1,          2.976,   0.25,   10,     normal_pdf,    2,       0.75;
    csigl2,          2.7773,  0.25,   10,     normal_pdf,    2,       0.75;
    clandaw1,        0.4942,  0.001,  5,      normal_pdf,    0.5,     0.15;
    clandaw2,        0.4377,  0.001,  5,      normal_pdf,    0.5,     0.15;
    csadjcost1,      7.9672,  2,      15,     normal_pdf,    4,       1.5;
    csadjcost2,      3.738,   2,      15,     normal_pdf,    4,       1.5;
    czcap1,          0.253,   0.01,   1,      normal_pdf,    0.2,     0.075;
    czcap2,          0.229,   0.01,   1,      normal_pdf,    0.2,     0.075;
    cfc1,            1.185,   1,      3,      normal_pdf,    1.25,    0.125;
    cfc2,            1.3876,  1,      3,      normal_pdf,    1.25,    0.125;
    cprobw1,         0.7624,  0.3,    0.95,   beta_pdf,      0.75,    0.05;
    cprobw2,         0.8184,  0.3,    0.95,   beta_pdf,      0.75,    0.05;
    cprobp1,         0.74,    0.1,    0.95,   beta_pdf,      0.66,    0.05;
    cprobp2,         0.74,    0.1,    0.95,   beta_pdf,      0.66,    0.05;
    cprobpm1,        0.6873,  0.1,    0.95,   beta_pdf,      0.75,    0.05;
    cprobpm2,        0.6032,  0.1,    0.95,   beta_pdf,      0.75,    0.05;
    cindw1,          0.3797,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cindw2,          0.4535,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cindp1,          0.1431,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cindp2,          0.3307,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cindpm1,         0.2064,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cindpm2,         0.1038,  0.01,   0.99,   beta_pdf,      0.5,     0.15;
    cpy1,            0.5,     0.1,    2,      normal_pdf,    0.5,     0.25;
    cpy2,            0.5,     0.1,    2,      normal_pdf,    0.5,     0.25;
    cmy1,            0.046,   0.01,   0.9999, normal_pdf,    0.06,    0.01;
    cmy2,            0.0547,  0.01,   0.9999, normal_pdf,    0.05,    0.01;
    cmc1,            0.0834,  0.01,   0.9999, normal_pdf,    0.06,    0.01;
    cmc2,            0.0717,  0.01,   0.9999, normal_pdf,    0.05,    0.01;
    cim1,            0.85,    0.01,   0.9999, beta_pdf,      0.7,     0.1;
    cim2,            0.5936,  0.01,   0.9999, beta_pdf,      0.7,     0.1;
    coily1,          0.0021,  0.0001, 0.9999, normal_pdf,    0.00625, 0.001;
    coily2,          0.0043,  0.0001, 0.9999, normal_pdf,    0.00625, 0.001;
    coilc1,          0.0037,  0.0001, 0.9999, normal_pdf,    0.00625, 0.001;
    coilc2,          0.0053,  0.0001, 0.9999, normal_pdf,    0.00625, 0.001;
    cimpbeta1,       0.297,   0.0001, 0.9999, beta_pdf,      0.4,     0.1;
    cimpbeta2,       0.7681,  0.0001, 0.9999, beta_pdf,      0.4,     0.1;
    cexpbeta1,       0.753,   0.0001, 0.9999, beta_pdf,      0.4,     0.1;
    cexpbeta2,       0.2185,  0.0001, 0.9999, beta_pdf,      0.4,     0.1;
    csubst1,         2.8061,  0.0001, 5,      normal_pdf,    1.5,     0.5;
    csubst2,         1.8287,  0.0001, 9.9999, normal_pdf,    1.5,     0.5;
    cadjc1,          3.797,   0.0001, 10,     normal_pdf,    4,       1;
    cadjc2,          0.7336,  0.0001, 10,     normal_pdf,    4,       1;
    crr1,            0.9073,  0.5,    0.975,  beta_pdf,      0.75,    0.1;
    crr2,            0.8182,  0.5,    0.975,  beta_pdf,      0.75,    0.1;
    crpi1,           1.7357,  1,      3,      normal_pdf,    1.5,     0.25;
    crpi2,           1.87,    1,      3,      normal_pdf,    1.5,     0.25;
    cry1,            0.1095,  0.001,  0.5,    normal_pdf,    0.125,   0.05;
    cry2,            0.1033,  0.001,  0.5,    normal_pdf,    0.125,   0.05;
    crdy1,           0.2166,  0.001,  0.5,    normal_pdf,    0.125,   0.05;
    crdy2,           0.2332,  0.001,  0.5,    normal_pdf,    0.125,   0.05;
    crhoa1,          0.9913,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhoa2,          0.9915,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhob1,          0.7382,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhob2,          0.7164,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhog1,          0.9173,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhog2,          0.9963,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhoqs1,         0.9002,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhoqs2,         0.977,   0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhoms1,         0.3121,  0.01,   0.9999, beta_pdf,      0.25,    0.15;
    crhoms2,         0.1694,  0.01,   0.9999, beta_pdf,      0.25,    0.15;
    crhopinf1,       0.9452,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhopinf2,       0.8243,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhow1,          0.9744,  0.001,  0.9999, beta_pdf,      0.75,    0.15;
    crhow2,          0.9329,  0.001,  0.9999, beta_pdf,      0.75,    0.15;
    crhopm1,         0.936,   0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhopm2,         0.9851,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhont1,         0.9876,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhont2,         0.9969,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmaq1,           0.8535,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmaq2,           0.8277,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmap1,           0.8663,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmap2,           0.7804,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmaw1,           0.8958,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    cmaw2,           0.8805,  0.01,   0.9999, beta_pdf,      0.75,    0.15;
    ctrend1,         0.44,    0.1,    0.8,    normal_pdf,    0.4,     0.1;
    ctrend2,         0.4,     0.1,    0.8,    normal_pdf,    0.4,     0.1;
    constepinf1,     0.6097,  0.1,    2,      normal_pdf,    0.625,   0.1;
    constepinf2,     0.7041,  0.1,    2,      normal_pdf,    0.625,   0.1;
    constepminf1,    0.4492,  0.1,    2,      normal_pdf,    0.625,   0.1;
    constepminf2,    0.5133,  0.1,    2,      normal_pdf,    0.625,   0.1;
    conster1,        0.6097,  0.1,    2,      normal_pdf,    0.625,   0.1;
    conster2,        0.6298,  0.1,    2,      normal_pdf,    0.625,   0.1;
    constelab1,      -0.0745, -1,     1,      normal_pdf,    0,       0.1;
    constelab2,      0.023,   -1,     1,      normal_pdf,    0,       0.1;
    constepoil,      0,       -1,     2,      normal_pdf,    0,       0.1;
    cprobe,          0.7505,  0.1,    0.95,   beta_pdf,      0.5,     0.15;
    crhopoil,        0.99,    0.01,   0.9999, beta_pdf,      0.75,    0.15;
    crhos,           0.9899,  0.01,   0.9999, beta_pdf,      0.5,     0.15;
@#if taxes
    // These beta densities grow without limit towards 1.
    @#for j in 1:2
        @#for (rho, shock) in [("xk", "ETA_K"), ("xl", "ETA_L"), ("xc", "ETA_C")]
    crho@{rho}@{j},      0.7,   0.1,    0.9999, beta_pdf,      0.85,  0.15;
    stderr @{shock}@{j}, 0.001, 0.0001, 1,      inv_gamma_pdf, 0.001, 2;
        @#endfor
    @#endfor
@#endif
end;
