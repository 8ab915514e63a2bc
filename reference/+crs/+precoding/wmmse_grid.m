function best = wmmse_grid(problem, options)
    % WMMSE_GRID  Remark 2: WMMSE for each theta of a grid over (0, 1], from the same start.

    thetas = problem.theta;
    if isempty(thetas)
        thetas = min((1:ceil(1 / options.theta_step - 1e-9)) * options.theta_step, 1);
    end

    best_rate = -Inf;
    iterations = 0;
    flagged = [];
    for theta = thetas
        proposal = crs.precoding.wmmse(problem, theta, options);
        iterations = iterations + proposal.iterations;
        if ~strcmp(proposal.status, 'converged')
            flagged = proposal;
        end
        rate = min(crs.model.evaluate(problem, proposal.iterates(end).P, theta));
        if rate > best_rate
            best_rate = rate;
            best = proposal;
        end
    end

    best.iterations = iterations;
    if ~isempty(flagged)
        best.status = flagged.status;
        best.message = flagged.message;
    end
end
