function F = yalmip_squares(v, bound)
    % YALMIP_SQUARES  sum(abs(v).^2) <= bound as a second-order cone, which every solver takes.

    v = v(:);
    if ~isreal(v)
        v = [real(v); imag(v)];
    end
    F = cone([2 * v; bound - 1], bound + 1);
end
