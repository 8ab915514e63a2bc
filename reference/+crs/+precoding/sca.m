function proposal = sca(problem, options)
    % SCA  Algorithm 3. Each step solves subproblem (22), built at the point before.
    %
    %   alpha and rho are carried over from the solver, not recomputed from P.

    point.t = 0;
    point.theta = problem.theta;
    if isempty(point.theta)
        point.theta = options.first_theta;
    end
    point.P = crs.precoding.paper_start(problem, options);
    [rho, rho_c] = crs.model.sinrs(problem.H, point.P);
    point.alpha = log2(1 + rho);
    point.alpha_c = log2(1 + rho_c);
    point.rho = rho;
    point.rho_c = rho_c;

    % The paper has no floor under rho; a negative one would void the next linearisation (21).
    rho_floor = 1e-6;
    if strcmp(options.engine, 'yalmip')
        step = @(at) crs.precoding.engines.sca_yalmip(problem, at, rho_floor);
    else
        step = @(at) crs.precoding.engines.sca_barrier(problem, at, rho_floor);
    end
    proposal = crs.precoding.iterate(step, point, options);
end
