"""Steps that several of the baselines use."""
