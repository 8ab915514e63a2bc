"""Golden checks, parity with the MATLAB-language reference, audits and the global bound."""
