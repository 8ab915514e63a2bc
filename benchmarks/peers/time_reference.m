% Times crs_solve on each problem in problems.mat. The first solve only warms up.
load('problems.mat', 'H', 'G', 'snr_db');
warning('off', 'crs:notConverged');
crs_solve([1, 0.5], [0, 1; 1, 0], 0, 'engine', 'barrier');
for i = 1:numel(snr_db)
    began = cputime();
    sol = crs_solve(H(:, :, i), G(:, :, i), snr_db(i), 'engine', 'barrier');
    seconds(i) = cputime() - began;
    P(:, :, i) = sol.precoders;
    theta(i) = sol.theta;
    iterations(i) = sol.iterations;
    converged(i) = strcmp(sol.status, 'converged');
end
save('-v7', 'answers.mat', 'seconds', 'P', 'theta', 'iterations', 'converged');
