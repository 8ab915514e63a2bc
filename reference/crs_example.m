% CRS_EXAMPLE  Every scheme on one three-user channel. It needs no toolbox.

snr_db = 20;
relay_power_db = 20;

% H(:, k) is h_k, from two antennas to user k. G(k, j) is the link from user j to user k.
H = [0.9 + 0.7i, 0.3 - 0.4i, -0.1 + 0.1i
     -0.5 + 0.6i, 0.4 + 0.2i, 0.1 + 0.2i];
G = [0, 0.8 - 0.3i, 0.6 + 0.9i
     0.8 - 0.3i, 0, -0.4 + 0.5i
     0.6 + 0.9i, -0.4 + 0.5i, 0];

% scheme, method: the curves of Section V
curves = {'crs', 'sca'
          'crs', 'wmmse'
          'ers', 'wmmse'
          'nrs', 'wmmse'
          'sdma', 'wmmse'};

fprintf('scheme  method  rate (bit/s/Hz)  theta  subproblems\n');
for i = 1:size(curves, 1)
    sol = crs_solve(H, G, snr_db, 'relay_power_db', relay_power_db, ...
                    'scheme', curves{i, 1}, 'method', curves{i, 2});
    fprintf('%-6s  %-6s  %15.4f  %5.3f  %11d\n', curves{i, :}, sol.rate, sol.theta, sol.iterations);
end
