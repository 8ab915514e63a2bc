"""Python held against the MATLAB-language code in reference/. docs/parity.md has the method."""
