"""The baselines that the paper is measured against: exact solvers and prior algorithms."""
