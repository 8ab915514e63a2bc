function relays = decentralized(strengths, count)
    % DECENTRALIZED  Algorithm 2 without collisions: in each round the first timer to expire wins.

    lambda = 1;
    waiting = 1:numel(strengths);
    relays = zeros(1, count);
    for n = 1:count
        [~, first] = min(lambda ./ strengths(waiting));
        relays(n) = waiting(first);
        waiting(first) = [];
    end
    relays = sort(relays);
end
