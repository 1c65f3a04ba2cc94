% Writes geweke.json. Run in Octave, with Dynare's matlab folder and its
% convergence_diagnostics on the path.
t = (1:1030)';
options.convergence.geweke.taper_steps = 4;
moments = geweke_moments(sin(t / 7) + cos(t .^ 2) + t / 900, options);
file = fopen('geweke.json', 'w');
fprintf(file, '{"dynare": "%s", "nse": %.15g}\n', dynare_version(), moments(5));
fclose(file);
