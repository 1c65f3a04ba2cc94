var trending;
varexo e;
parameters rho slope;
rho = 0.5; slope = 0.05;
model(linear); trending = rho*trending(-1) + e; end;
varobs trending;
observation_trends; trending (slope); end;
estimated_params; rho, 0.5, 0, 0.99; slope, 0.05; stderr e, 0.4, 0, 5; end;
estimation(datafile='simulated.csv', first_obs=11, mh_replic=0, forecast=3) trending;
//= 01_estimation_mode mode,sd = [oo_.posterior.optimization.mode sqrt(diag(oo_.posterior.optimization.Variance))]([2 3 1], :)
//= 01_estimation_fit value = oo_.posterior.optimization.log_density
//= 01_estimation_smoothed_variables * = oo_.SmoothedVariables.trending(1:5)
//= 01_estimation_forecast_mean * = oo_.forecast.Mean.trending
