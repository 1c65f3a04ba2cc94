var p;
varexo e;
parameters rho;
rho = 0.5;
model(linear); p = rho*p(-1) + e; end;
varobs p;
estimated_params; rho, 0.5, 0, 0.99; stderr e, 0.3, 0, 5; end;
estimation(datafile='simulated.csv', prefilter=1, nobs=50, mh_replic=0, forecast=2) p;
//= 01_estimation_mode mode = oo_.posterior.optimization.mode([2 1])
//= 01_estimation_fit value = oo_.posterior.optimization.log_density
//= 01_estimation_smoothed_variables * = oo_.SmoothedVariables.p(1:5)
//= 01_estimation_forecast_mean * = oo_.forecast.Mean.p
