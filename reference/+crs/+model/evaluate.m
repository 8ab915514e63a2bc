function [user_rates, C] = evaluate(problem, P, theta)
    % EVALUATE  Each user's total rate in bit/s/Hz, with the best split C of the common rate.

    [rho, rho_c] = crs.model.sinrs(problem.H, P);
    R = theta * log2(1 + rho);                                           % (4)
    R_c = min(theta * log2(1 + rho_c) + (1 - theta) * problem.relayed);  % (3), (7), (8), (9)

    % Water-filling: R_c lifts the m lowest private rates to one level.
    C = zeros(size(R));
    if any(problem.shares)
        lowest = sort(R(problem.shares));
        level = min((R_c + cumsum(lowest)) ./ (1:numel(lowest))');
        C = max(level - R, 0) .* problem.shares;
    end
    user_rates = R + C;
end
