function sets = relay_sets(H, options)
    % RELAY_SETS  Stage 1: the candidates for K_1, as a row of cells. Only 'optimal' has several.

    K = size(H, 2);
    strengths = sum(abs(H).^2, 1);
    if ~any(strcmp(options.scheme, {'crs', 'ers', 'c-noma'}))
        sets = {zeros(1, 0)};
    elseif isnumeric(options.relays)
        sets = {options.relays};
    else
        switch options.relays
            case 'best'
                sets = {crs.selection.centralized(strengths, 1)};
            case 'half'
                sets = {crs.selection.centralized(strengths, ceil(K / 2))};
            case 'decentralized'
                sets = {crs.selection.decentralized(strengths, 1)};
            case 'random'
                sets = {randi(K)};
            case 'optimal'
                sets = {};
                for count = 1:max(K - 1, 1)
                    sets = [sets, num2cell(nchoosek(1:K, count), 2)']; %#ok<AGROW>
                end
        end
    end
end
