function relays = centralized(strengths, count)
    % CENTRALIZED  Algorithm 1: the base station picks the users with the largest ||h_k||^2.

    [~, order] = sort(strengths, 'descend');
    relays = sort(order(1:count));
end
