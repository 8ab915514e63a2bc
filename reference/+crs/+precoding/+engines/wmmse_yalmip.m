function [t, P] = wmmse_yalmip(problem, at, mmse)
    % WMMSE_YALMIP  The precoder update of WMMSE, for fixed equalizers and weights, in YALMIP.

    [Nt, K] = size(problem.H);
    theta = at.theta;
    t = sdpvar(1);
    C = sdpvar(K, 1);
    sent = [any(problem.shares); problem.private];
    P = sdpvar(Nt, K + 1, 'full', 'complex') * diag(sqrt(problem.Pt) * sent);

    F = [cone([real(P(:)); imag(P(:))] / sqrt(problem.Pt), 1), C >= 0];  % (10c), (10d)
    if ~all(problem.shares)
        F = [F, C(~problem.shares) == 0];
    end

    y = problem.H' * P;  % y(k, 1 + j) = h_k^H p_j
    users = find(problem.private)';
    for k = 1:K
        if problem.private(k)
            F = [F, rate_at_least(y(k, [1 + k, 1 + users(users ~= k)]), ...
                                  mmse.g(k), mmse.w(k), (t - C(k)) / theta)]; %#ok<AGROW>
        else
            F = [F, C(k) >= t]; %#ok<AGROW>
        end
        if any(problem.shares)
            needed = sum(C) - (1 - theta) * problem.relayed(k);
            F = [F, rate_at_least(y(k, [1, 1 + users]), ...
                                  mmse.g_c(k), mmse.w_c(k), needed / theta)]; %#ok<AGROW>
        end
    end

    crs.precoding.engines.yalmip_maximize(t, F);
    t = value(t);
    P = full(value(P));
end

function F = rate_at_least(y, g, w, needed)
    % (log(w) - w * mse + 1) / log(2) >= needed. y(1) is the signal; the rest interfere.
    errors = [g * y, g] - [1, zeros(1, length(y))];  % mse = sum(abs(errors).^2)
    F = crs.precoding.engines.yalmip_squares(sqrt(w) * errors, log(w) + 1 - log(2) * needed);
end
