"""cvc5 confirms the exported proofs, and rejects those with a part taken out."""

import re
from dataclasses import replace
from math import inf

import pytest
import styles

from fairk.verify import Claim, Family, Inequality, prove
from fairk.verify.paper.pseudocode import seeding
from support import slow

cvc5 = pytest.importorskip("cvc5")


def answers(script):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "proof")
    found = []
    while not (command := parser.nextCommand()).isNull():
        found += command.invoke(solver, parser.getSymbolManager()).split()
    assert len(found) == len(re.findall(r"^[^;\n]*\(check-sat\)", script, re.M))
    return found


def any_start(instance, rng):
    first = rng.integers(instance.n_clients)
    return [first, instance.distances()[first].argmax()]


ANY_CENTRE = Claim(
    name="any-centre",
    statement="Any centre costs at most 2 · OPT.",
    test=lambda x: Inequality(x.cost(x.centers), 2 * x.cost(x.optimum)),
    instances=Family(),
)
K_CENTER = {"cost": 2, "power": inf, "radii": None}
PROOFS = {
    "k-center": (styles.farthest_first, K_CENTER | {"k": 2, "clients": 4}),
    "k-median": (styles.single_swaps, {"cost": 1, "k": 2, "clients": 3, "radii": None}),
    "radii": (seeding, {"fairness": 3, "k": 2, "clients": 3}),
    "ties": (styles.filter_with_an_unstable_sort, {"fairness": 2, "k": 1, "clients": 2}),
    "a constant": (styles.nearly_best, {"cost": 2, "k": 1, "clients": 3, "radii": None}),
    "chance": (any_start, K_CENTER | {"k": 2, "clients": 3}),
    "a claim": (ANY_CENTRE, {"k": 1, "clients": 3, "radii": None}),
}


@pytest.mark.parametrize("name", PROOFS)
def test_cvc5_confirms_a_proof_and_misses_any_path_that_is_removed(name):
    algorithm, options = PROOFS[name]
    result = prove(algorithm, **options)
    script = result.as_smtlib()
    assert set(answers(script)) == {"unsat"}
    paths = result._paths
    for gone in range(0, len(paths), 1 + len(paths) // 6):
        assert "sat" in answers(
            replace(result, _paths=paths[:gone] + paths[gone + 1 :]).as_smtlib()
        )
        kept = [
            line
            for line in script.splitlines()
            if not re.search(f"(fun|and) path_{gone + 1} ", line)
        ]
        assert answers(re.sub(rf" path_{gone + 1}\b", "", "\n".join(kept)))[-1] == "sat"


def test_the_script_needs_the_triangle_inequality_and_the_right_bound():
    script = prove(styles.farthest_first, k=2, clients=4, **K_CENTER).as_smtlib()
    assert "sat" in answers(re.sub(r"^\(assert c\d+\)$", "", script, flags=re.M))
    assert "sat" in answers(script.replace("(* 2 ", "(* (/ 199 100) "))


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        (styles.farthest_first, K_CENTER | {"k": 3, "clients": 5}),
        slow(styles.farthest_first, K_CENTER | {"k": 3, "clients": 7}),
        slow(seeding, {"fairness": 3, "k": 2, "clients": 5}),
        slow(
            styles.single_swaps, {"cost": 3, "k": 2, "clients": 3, "candidates": 4, "radii": None}
        ),
    ],
)
def test_cvc5_confirms_larger_proofs(algorithm, options):
    assert set(answers(prove(algorithm, time_limit=None, **options).as_smtlib())) == {"unsat"}
