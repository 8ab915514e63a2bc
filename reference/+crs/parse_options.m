function options = parse_options(H, G, snr_db, pairs)
    % PARSE_OPTIONS  Check the arguments of crs_solve and fill in the defaults.

    options = struct('relay_power_db', [], 'scheme', 'crs', 'relays', 'best', ...
                     'method', 'sca', 'engine', 'auto', 'start', 'mrt-svd', 'tol', 1e-3, ...
                     'beta', 0.5, 'first_theta', 0.8, 'theta_step', 0.1, 'max_iterations', 500);
    require(mod(numel(pairs), 2) == 0, 'Options come in pairs of a name and a value.');
    names = fieldnames(options)';
    for i = 1:2:numel(pairs)
        value = pairs{i + 1};
        if isa(value, 'string')
            value = char(value);
        end
        options.(choice('An option', pairs{i}, names)) = value;
    end

    require(isnumeric(H) && ismatrix(H) && ~isempty(H) && all(isfinite(H(:))), ...
            'H must be one antennas x users matrix of finite numbers.');
    require(all(any(H, 1)), ['User %d has no direct channel, where (21) is undefined. ', ...
                             '`crs solve` takes such channels.'], find(~any(H, 1), 1));
    K = size(H, 2);
    require(isempty(G) || (isnumeric(G) && isequal(size(G), [K, K]) && all(isfinite(G(:)))), ...
            'G must be a %d x %d matrix of finite numbers, as H has %d columns.', K, K, K);

    options.snr_db = number('snr_db', snr_db, -300, 300);
    if isempty(options.relay_power_db)
        options.relay_power_db = snr_db;
    end
    options.relay_power_db = number('relay_power_db', options.relay_power_db, -300, 300);
    options.tol = number('tol', options.tol, 0, 1);
    options.beta = number('beta', options.beta, 0, 1 - eps);
    options.first_theta = number('first_theta', options.first_theta, 0, 1);
    options.theta_step = number('theta_step', options.theta_step, 0, 1);
    options.max_iterations = number('max_iterations', options.max_iterations, 0, 1e6);

    choice('scheme', options.scheme, {'crs', 'ers', 'nrs', 'sdma', 'c-noma', 'noma'});
    choice('method', options.method, {'sca', 'wmmse'});
    choice('start', options.start, {'mrt-svd', 'zf-svd', 'zf-e'});
    choice('engine', options.engine, {'auto', 'yalmip', 'barrier'});
    require(K == 2 || ~any(strcmp(options.scheme, {'noma', 'c-noma'})), ...
            'Scheme %s is defined for two users; this channel has %d.', options.scheme, K);

    if isnumeric(options.relays)
        relays = double(options.relays(:)');
        require(all(ismember(relays, 1:K)) && numel(unique(relays)) == numel(relays), ...
                'relays must be different users from 1 to %d.', K);
        options.relays = sort(relays);
    else
        choice('relays', options.relays, {'best', 'half', 'random', 'optimal', 'decentralized'});
    end

    has_yalmip = ~isempty(which('sdpvar'));
    require(has_yalmip || ~strcmp(options.engine, 'yalmip'), 'YALMIP is not on the path.');
    if strcmp(options.engine, 'auto')
        engines = {'barrier', 'yalmip'};
        options.engine = engines{1 + has_yalmip};
    end
end

function value = choice(name, value, choices)
    if isa(value, 'string')
        value = char(value);
    end
    require(ischar(value) && any(strcmp(value, choices)), ...
            '%s must be one of %s.', name, strjoin(choices, ', '));
end

function value = number(name, value, above, at_most)
    require(isnumeric(value) && isscalar(value) && isreal(value) && ...
            value > above && value <= at_most, ...
            '%s must be one number above %g and up to %g.', name, above, at_most);
    value = double(value);
end

function require(condition, varargin)
    if ~condition
        error('crs:input', varargin{:});
    end
end
