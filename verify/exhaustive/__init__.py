"""`prove`: every path of a function, on every metric of one size, decided by an SMT solver.

The neighbouring folder proofs/ is about something else: the optimum of a single instance.
"""
