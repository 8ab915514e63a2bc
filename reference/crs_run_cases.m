function crs_run_cases(solver, cases_file, results_file, chosen)
    % CRS_RUN_CASES  Run your own function on the cases of `crs export`, for `crs check`.
    %
    %   crs_run_cases(@my_solver, 'cases.mat', 'results.mat')
    %   crs_run_cases(@my_solver, 'cases.mat', 'results.mat', 1:10)    only these cases
    %
    %   Each case calls
    %       sol = my_solver(H, G, snr_db, relay_power_db, relays)
    %   sol is a struct with P (or precoders; Nt x (K + 1), the common one first), theta and
    %   rate. It may have common_split, user_rates, trace, iterates, scheme, method, status,
    %   and relays if you chose others.
    %   An error in one case is recorded for `crs check`, and the other cases still run.

    if nargin < 3 || ~isa(solver, 'function_handle')
        error('crs:input', 'Call it as crs_run_cases(@my_solver, ''cases.mat'', ''results.mat'').');
    end
    cases = read_cases(char(cases_file));
    results_file = char(results_file);
    if exist(results_file, 'file') == 2 && ~isequal(who('-file', results_file), ...
                                                    {'format_version'; 'results'})
        error('crs:input', '%s holds something else, which would be lost.', results_file);
    end
    if nargin > 3
        if ~(isnumeric(chosen) && ~isempty(chosen) && all(ismember(chosen(:), 1:numel(cases))))
            error('crs:input', 'Choose cases by their numbers, from 1 to %d.', numel(cases));
        end
        cases = cases(chosen(:));
    end

    results = cases;
    [results.P] = deal([]);
    [results.rate] = deal([]);
    [results.message] = deal('it was not run');
    for i = 1:numel(cases)
        c = cases(i);
        fprintf('%d of %d, %s: ', i, numel(cases), c.name);
        try
            results = keep(results, i, solver(c.H, c.G, c.snr_db, c.relay_power_db, c.relays));
            fprintf('rate %.4f\n', real(results(i).rate));
        catch failure
            results(i).status = 'error';
            results(i).message = failure.message;
            fprintf('%s\n', failure.message);
        end
        saved = struct('format_version', 1, 'results', results); %#ok<NASGU>
        save(results_file, '-struct', 'saved', '-v7');  % now, as the run may be interrupted
    end
    fprintf('Next, in a shell: crs check %s\n', results_file);
end

function cases = read_cases(file)
    given = load(file);
    if ~(isstruct(given) && all(isfield(given, {'cases', 'format_version'})))
        error('crs:input', '%s holds no cases. Make it with `crs export`.', file);
    elseif given.format_version > 1
        error('crs:input', '%s is from a later release. Use the crs_run_cases of that one.', file);
    end
    cases = given.cases;
end

function results = keep(results, i, sol)
    if isstruct(sol) && isscalar(sol) && isfield(sol, 'precoders')
        sol.P = sol.precoders;
    end
    if ~(isstruct(sol) && isscalar(sol) && all(isfield(sol, {'P', 'theta', 'rate'})))
        error('crs:input', 'Your function must return a struct with P, theta and rate.');
    elseif ~(isnumeric(sol.P) && isnumeric(sol.theta) && isnumeric(sol.rate))
        error('crs:input', 'P, theta and rate must be numbers. In YALMIP, return value(P).');
    end
    results(i).message = '';
    names = {'P', 'theta', 'rate', 'relays', 'common_split', 'user_rates', 'trace', 'iterates', ...
             'scheme', 'method', 'status', 'message'};
    for name = names(isfield(sol, names))
        results(i).(name{1}) = sol.(name{1});
    end
end
