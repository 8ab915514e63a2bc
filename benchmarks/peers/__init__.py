"""What a researcher would write instead, with the same scaling, span reduction and start as `solve`."""
