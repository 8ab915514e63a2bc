function proposal = wmmse(problem, theta, options)
    % WMMSE  Alternate between the MMSE receivers and the precoders, at one fixed theta.
    %
    %   With any equalizer g and weight w > 0, a stream of mean square error
    %       mse = |g h^H p - 1|^2 + |g|^2 (interference + 1)
    %   has log2(1 + SINR) >= (log(w) - w * mse + 1) / log(2). The bound is concave in P, and
    %   tight at the MMSE equalizer with w = 1 / mse = 1 + SINR.

    point = struct('t', 0, 'theta', theta, 'P', crs.precoding.paper_start(problem, options));
    proposal = crs.precoding.iterate(@(at) step(problem, at, options.engine), point, options);
end

function point = step(problem, point, engine)
    y = problem.H' * point.P;  % y(k, 1 + j) = h_k^H p_j
    received = sum(abs(y(:, 2:end)).^2, 2) + 1;
    [rho, rho_c] = crs.model.sinrs(problem.H, point.P);

    mmse.g = conj(diag(y(:, 2:end))) ./ received;
    mmse.g_c = conj(y(:, 1)) ./ (received + abs(y(:, 1)).^2);
    mmse.w = 1 + rho;
    mmse.w_c = 1 + rho_c;

    if strcmp(engine, 'yalmip')
        [point.t, point.P] = crs.precoding.engines.wmmse_yalmip(problem, point, mmse);
    else
        [point.t, point.P] = crs.precoding.engines.wmmse_barrier(problem, point, mmse);
    end
end
