"""The options and module names that the keys of saved runs were first computed from.

Do not update these tables when code moves or gains an option: the keys would change, and users'
finished sweeps would run again.
"""

#: These options always enter a key. Any other enters only if it differs from its default, so add
#: an option here if its default ever changes.
OPTIONS = {
    "seeding": ("gamma",),
    "anchored": ("gamma", "epsilon", "swap_size", "start"),
    "fast": ("gamma", "rounds", "start"),
    "lspp": ("gamma", "rounds", "lloyd_steps", "start"),
    "lp-round": ("search",),
    "lp-round-sparse": ("delta", "search"),
    "greedy": ("gamma",),
    "jung": ("search",),
    "mahabadi-vakilian": ("preset", "alpha", "cover", "swap_size", "epsilon"),
    "multi-swap": ("alpha", "theta", "swap_size", "epsilon", "rounds", "init"),
    "kmeans": ("restarts",),
    "capped": ("max_ratio", "centers", "kicks"),
    "mip": ("solver",),
}

#: The modules that a user's function may name, and below them the functions and classes.
MODULES = {"fairk.theory", "fairk.baselines", "fairk.readers", "fairk.plots", "fairk.verify"}
_FILES = {
    "baselines": "alamdari_shmoys greedy humayun jung kmeans lp_round lp_round_sparse "
    "mahabadi_vakilian multi_swap vakilian_yalciner",
    "baselines.capped": "capped",
    "baselines.exact": "brute_force exact mip",
    "theory": "anchored fast lspp seeding",
    "verify.claims": "swap_pairs",
}
_NAMES = {
    "baselines.capped.price": "price_of_fairness",
    "baselines.exact.scale": "least_feasible_scale",
    "comparing": "compare",
    "comparison": "Comparison",
    "estimators": "FairKMeans FairKMedoids",
    "readers.reading": "read_instance",
    "solving": "guarantee solve",
    "theory.errors": "InfeasibleError InputError UndecidedError",
    "theory.guarantee": "Guarantee",
    "theory.instance": "Instance",
    "theory.relaxation": "lp_lower_bound",
    "theory.solution": "Anchors Move Solution",
    "verify.checking": "check_file",
    "verify.results": "load_result save_result",
    "verify.witness": "Witness load_witness",
} | {f"{folder}.{name}": name for folder, names in _FILES.items() for name in names.split()}
HOMES = {name: f"fairk.{module}" for module, names in _NAMES.items() for name in names.split()}
