var level;
varexo e;
parameters rho usual;
rho = 0.5; usual = 2;
model; level = usual^(1 - rho)*level(-1)^rho*exp(e); end;
steady_state_model; level = usual; end;
varobs level;
estimated_params; rho, 0.5, 0, 0.99; stderr e, 0.02, 0, 5; end;
estimation(datafile='simulated.csv', loglinear, mh_replic=0, forecast=2) level;
//= 01_estimation_mode mode = oo_.posterior.optimization.mode([2 1])
//= 01_estimation_fit value = oo_.posterior.optimization.log_density
//= 01_estimation_forecast_mean * = oo_.forecast.Mean.level
