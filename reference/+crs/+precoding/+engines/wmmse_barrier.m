function [t, P] = wmmse_barrier(problem, at, mmse)
    % WMMSE_BARRIER  The precoder update of WMMSE for the solver in barrier.m.
    %
    %   Each variable is a row that picks it out of the solver's vector; see variables.m.

    theta = at.theta;
    [v, x] = crs.precoding.engines.variables(problem, at.P, cell(0, 3));
    F = v.limits;

    users = find(problem.private)';
    for k = 1:size(problem.H, 2)
        y = v.y{k};  % y(1 + j, :) = h_k^H p_j
        if problem.private(k)
            F = [F; rate_at_least(v, y([1 + k, 1 + users(users ~= k)], :), ...
                                  mmse.g(k), mmse.w(k), (v.t - v.C(k, :)) / theta)]; %#ok<AGROW>
        else
            F = [F; {[], v.C(k, :) - v.t, []}]; %#ok<AGROW>
        end
        if any(problem.shares)
            needed = sum(v.C, 1) - (1 - theta) * problem.relayed(k) * v.one;
            F = [F; rate_at_least(v, y([1, 1 + users], :), ...
                                  mmse.g_c(k), mmse.w_c(k), needed / theta)]; %#ok<AGROW>
        end
    end

    x = crs.precoding.engines.barrier(v.t, F, x);
    t = v.t * x;
    P = reshape(v.P * x, size(at.P));
end

function F = rate_at_least(v, y, g, w, needed)
    % (log(w) - w * mse + 1) / log(2) >= needed. y(1, :) is the signal; the rest interfere.
    errors = [g * y(1, :) - v.one; g * y(2:end, :); g * v.one];  % mse = sum(abs(errors).^2)
    F = {sqrt(w) * errors, (log(w) + 1) * v.one - log(2) * needed, []};
end
