function sol = score(problem, proposal, options)
    % SCORE  Remove a solver's round-off past the limits on power and theta, then evaluate.

    last = proposal.iterates(end);
    P = last.P * min(1, sqrt(problem.Pt) / norm(last.P, 'fro'));
    theta = min(max(last.theta, 0), 1);
    [user_rates, C] = crs.model.evaluate(problem, P, theta);

    sol.rate = min(user_rates);
    sol.user_rates = user_rates;
    sol.common_split = C;
    sol.theta = theta;
    sol.relays = problem.relays;
    sol.precoders = P;
    t = [proposal.iterates.t];
    sol.trace = t(2:end);
    sol.iterates = proposal.iterates;
    sol.status = proposal.status;
    sol.message = proposal.message;
    sol.iterations = proposal.iterations;
    sol.scheme = options.scheme;
    sol.method = options.method;
    sol.snr_db = options.snr_db;
    sol.relay_power_db = options.relay_power_db;
    sol.engine = options.engine;
end
