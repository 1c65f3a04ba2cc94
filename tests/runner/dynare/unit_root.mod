var walk x;
varexo e;
parameters rho;
rho = 0.5;
model(linear); walk = walk(-1) + x; x = rho*x(-1) + e; end;
varobs walk;
estimated_params; rho, 0.5, 0, 0.99; stderr e, 0.3, 0, 5; end;
estimation(datafile='simulated.csv', diffuse_filter, mh_replic=0) x;
//= 01_estimation_mode mode = oo_.posterior.optimization.mode([2 1])
//= 01_estimation_fit value = oo_.posterior.optimization.log_density
//= 01_estimation_smoothed_variables x = oo_.SmoothedVariables.x(1:5)
