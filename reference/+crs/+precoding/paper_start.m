function P = paper_start(problem, options)
    % PAPER_START  The first precoders of Section V: MRT or ZF for p_k, SVD or random for p_c.
    %
    %   The private streams share beta * Pt equally. (The paper's beta * Pt / 2 each
    %   would break the power limit for K > 2.) Without a common stream they get all of Pt.

    H = problem.H;
    Nt = size(H, 1);
    if strcmp(options.start, 'mrt-svd')
        beams = H;
    else
        beams = pinv(H');
    end
    if strcmp(options.start, 'zf-e')
        u_c = complex(randn(Nt, 1), randn(Nt, 1));
    else
        [U, ~, ~] = svd(H);
        u_c = U(:, 1);
    end

    beta = options.beta;
    if ~any(problem.shares)
        beta = 1;
    end
    powers = problem.Pt * [1 - beta, beta * problem.private' / nnz(problem.private)];
    P = [u_c, beams];
    P = P * diag(sqrt(powers) ./ max(sqrt(sum(abs(P).^2, 1)), realmin^0.5));
end
