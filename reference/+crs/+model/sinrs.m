function [rho, rho_c] = sinrs(H, P)
    % SINRS  The private and the common SINR of each user, K x 1 each: inside (4) and (3).

    K = size(H, 2);
    gain = abs(H' * P).^2;  % gain(k, 1 + j) = |h_k^H p_j|^2
    signal = diag(gain(:, 2:end));
    interference = sum(gain(:, 2:end) .* ~eye(K), 2);
    rho = signal ./ (interference + 1);
    rho_c = gain(:, 1) ./ (signal + interference + 1);
end
