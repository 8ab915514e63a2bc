function answer_requests()
    % ANSWER_REQUESTS  The parity check's side: crs_solve on each entry of requests.mat.
    %
    %   It reads and writes in the current folder. The answers go to answers.mat, with the
    %   iterates along the last axis of each array.

    given = load('requests.mat');
    has_yalmip = ~isempty(which('sdpvar'));
    answers = cell(size(given.requests));
    for i = 1:numel(given.requests)
        request = given.requests{i};
        if strcmp(request.engine, 'yalmip')
            if ~has_yalmip
                continue
            end
            yalmip('clear');  % YALMIP slows down as it remembers variables
        end
        sol = crs_solve(request.H, request.G, request.snr_db, ...
                        'relay_power_db', request.relay_power_db, 'relays', request.relays, ...
                        'scheme', request.scheme, 'method', request.method, ...
                        'engine', request.engine);
        for name = fieldnames(sol.iterates)'
            sol.(['all_', name{1}]) = cat(3, sol.iterates.(name{1}));
        end
        answers{i} = rmfield(sol, 'iterates');
    end

    versions.platform = computer();
    if exist('OCTAVE_VERSION', 'builtin')
        versions.interpreter = ['GNU Octave ', version()];
    else
        versions.interpreter = ['MATLAB ', version()];
    end
    if has_yalmip
        versions.yalmip = yalmip('version');
        x = sdpvar(3, 1);
        result = optimize([cone(x(1:2), 1), exp(x(3)) <= x(1)], -x(3), sdpsettings('verbose', 0));
        versions.solver = regexprep(result.info, '^.*\((.*)\).*$', '$1');
    end
    save('answers.mat', 'answers', 'versions', '-v7');
end
