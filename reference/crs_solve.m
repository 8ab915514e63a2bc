function sol = crs_solve(H, G, snr_db, varargin)
    % CRS_SOLVE  Max-min fair cooperative rate-splitting: select relays, then precode.
    %
    %   sol = crs_solve(H, G, snr_db)
    %   sol = crs_solve(H, G, snr_db, 'relays', [1], 'relay_power_db', 10)
    %
    %   H       Nt x K. User k receives y_k = H(:, k)' * x + n, with unit noise power.
    %   G       K x K. G(k, j) is the link from user j to user k; [] without relaying.
    %   snr_db  10 * log10(Pt).
    %
    %   Options, the default first:
    %   relay_power_db  snr_db
    %   scheme          'crs', 'ers', 'nrs', 'sdma', 'c-noma', 'noma'
    %   relays          'best', 'half', 'random', 'optimal', 'decentralized', or users from 1
    %   method          'sca' (Algorithm 3), 'wmmse' (Remark 2)
    %   engine          'auto' (YALMIP if it is on the path), 'yalmip', 'barrier'
    %   start           'mrt-svd', 'zf-svd', 'zf-e'
    %   tol 1e-3, beta 0.5, first_theta 0.8, theta_step 0.1, max_iterations 500
    %
    %   sol has rate, user_rates and common_split in bit/s/Hz, all recomputed from
    %   precoders (Nt x (K + 1), the common one first) and theta; relays; trace, the
    %   method's own t after each iteration; iterates, every point with the start first;
    %   iterations; and status: 'converged', 'max_iterations' or 'solver_failed'.
    %
    %   Equation numbers throughout are those of Mao, Clerckx, Zhang, Li and Arafah,
    %   IEEE Trans. Wireless Commun. 19(10), 2020, arXiv:1910.07843.

    options = crs.parse_options(H, G, snr_db, varargin);
    H = double(full(H));
    G = double(full(G));

    sol = [];
    iterations = 0;
    flagged = [];
    for relays = crs.selection.relay_sets(H, options)
        for problem = crs.model.formulate(H, G, relays{1}, options)
            if strcmp(options.method, 'sca')
                proposal = crs.precoding.sca(problem, options);
            else
                proposal = crs.precoding.wmmse_grid(problem, options);
            end
            candidate = crs.model.score(problem, proposal, options);
            iterations = iterations + proposal.iterations;
            if ~strcmp(proposal.status, 'converged')
                flagged = proposal;
            end
            if isempty(sol) || candidate.rate > sol.rate
                sol = candidate;
            end
        end
    end

    sol.iterations = iterations;
    if ~isempty(flagged)  % the run that did not finish might have been the best
        sol.status = flagged.status;
        sol.message = flagged.message;
        warning('crs:notConverged', 'crs_solve: %s', sol.message);
    end
end
