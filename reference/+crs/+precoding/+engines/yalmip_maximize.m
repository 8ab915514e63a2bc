function yalmip_maximize(t, F)
    % YALMIP_MAXIMIZE  Maximize t subject to F with the solver that YALMIP picks.

    persistent settings  % sdpsettings probes every solver, which takes longer than solving
    if isempty(settings)
        settings = sdpsettings('verbose', 0);
        if isfield(settings, 'ecos') && isfield(settings.ecos, 'maxit')
            settings.ecos.maxit = 200;  % exponential cones can need more than its default of 50
        end
    end
    result = optimize(F, -t, settings);

    % Code 4 includes "close to optimal", which interior-point solvers often end on.
    if ~(result.problem == 0 || (result.problem == 4 && all(check(F) > -1e-6)))
        error('crs:solver', 'YALMIP reports: %s', result.info);
    end
end
