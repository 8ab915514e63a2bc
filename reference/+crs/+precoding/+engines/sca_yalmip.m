function next = sca_yalmip(problem, at, rho_floor)
    % SCA_YALMIP  Subproblem (22), built at the point `at`, in YALMIP.

    H = problem.H;
    [Nt, K] = size(H);
    t = sdpvar(1);
    C = sdpvar(K, 1);
    alpha = sdpvar(K, 1);
    alpha_c = sdpvar(K, 1);
    rho = diag(at.rho) * sdpvar(K, 1);  % SINRs span ten decades: solve for rho / rho^[n]
    rho_c = diag(at.rho_c) * sdpvar(K, 1);
    sent = [any(problem.shares); problem.private];
    P = sdpvar(Nt, K + 1, 'full', 'complex') * diag(sqrt(problem.Pt) * sent);

    F = [cone([real(P(:)); imag(P(:))] / sqrt(problem.Pt), 1), C >= 0];  % (10c), (10d)
    if ~all(problem.shares)
        F = [F, C(~problem.shares) == 0];
    end
    theta = problem.theta;
    if isempty(theta)
        theta = sdpvar(1);
        F = [F, theta >= 0, theta <= 1];
    end

    y = H' * P;  % y(k, 1 + j) = h_k^H p_j
    y_n = H' * at.P;
    users = find(problem.private)';
    for k = 1:K
        if problem.private(k)
            F = [F, ...
                 phi_at_least(theta, alpha(k), at.theta, at.alpha(k), t - C(k)), ...  % (19)
                 exp(log(2) * alpha(k) - log(1 + at.rho(k))) <= ...
                 (1 + rho(k)) / (1 + at.rho(k)), ...                                  % (17e)
                 sinr_at_least(y(k, [1 + k, 1 + users(users ~= k)]), y_n(k, 1 + k), ...
                               rho(k), at.rho(k)), ...                                % (21)
                 rho(k) >= rho_floor]; %#ok<AGROW>
        else
            F = [F, C(k) >= t]; %#ok<AGROW>
        end
        if any(problem.shares)
            needed = sum(C) - (1 - theta) * problem.relayed(k);
            F = [F, ...
                 phi_at_least(theta, alpha_c(k), at.theta, at.alpha_c(k), needed), ...  % (19)
                 exp(log(2) * alpha_c(k) - log(1 + at.rho_c(k))) <= ...
                 (1 + rho_c(k)) / (1 + at.rho_c(k)), ...                                % (17f)
                 sinr_at_least(y(k, [1, 1 + users]), y_n(k, 1), rho_c(k), at.rho_c(k)), ...  % (21)
                 rho_c(k) >= rho_floor]; %#ok<AGROW>
        end
    end

    crs.precoding.engines.yalmip_maximize(t, F);

    next = at;  % streams that are off keep their zeros
    next.t = value(t);
    next.P = full(value(P));
    if isempty(problem.theta)
        next.theta = value(theta);
    end
    next.alpha(users) = value(alpha(users));
    next.rho(users) = value(rho(users));
    if any(problem.shares)
        next.alpha_c = value(alpha_c);
        next.rho_c = value(rho_c);
    end
end

function F = phi_at_least(theta, alpha, theta_n, alpha_n, needed)
    % Phi(theta, alpha) >= needed, with Phi of (18). A fixed theta needs no approximation.
    if isnumeric(theta)
        F = theta * alpha >= needed;
    else
        tangent = (theta_n + alpha_n) * (theta + alpha) / 2 - (theta_n + alpha_n)^2 / 4;
        F = crs.precoding.engines.yalmip_squares((theta - alpha) / 2, tangent - needed);
    end
end

function F = sinr_at_least(y, signal_n, rho, rho_n)
    % One row of (21), divided by its signal term. y(1) is the signal; the rest interfere.
    if ~(rho_n > 0)
        error('crs:solver', 'a stream does not reach its user, so (21) is undefined.');
    end
    scale = abs(signal_n)^2 / rho_n;
    tangent = 2 * real(conj(signal_n) * y(1)) / rho_n - abs(signal_n)^2 * rho / rho_n^2;
    y = [y, 1];  % the noise
    F = crs.precoding.engines.yalmip_squares(y(2:end) / sqrt(scale), tangent / scale);
end
