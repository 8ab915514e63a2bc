function proposal = iterate(step, point, options)
    % ITERATE  Repeat point = step(point) until |t[n] - t[n-1]| < tol, and keep every point.

    proposal = struct('iterates', point, 'iterations', 0, 'status', 'max_iterations', ...
                      'message', 'Stopped at max_iterations.');
    for n = 1:options.max_iterations
        try
            point = step(point);
        catch failure
            if ~strcmp(failure.identifier, 'crs:solver')
                rethrow(failure);
            end
            proposal.status = 'solver_failed';
            proposal.message = sprintf('Subproblem %d: %s', n, failure.message);
            return
        end
        proposal.iterates(n + 1) = point;
        proposal.iterations = n;
        if abs(point.t - proposal.iterates(n).t) < options.tol
            proposal.status = 'converged';
            proposal.message = '';
            return
        end
    end
end
