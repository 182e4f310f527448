"""The relative tolerances that decide a verdict, and why they agree.

They are ordered METRIC ≪ COVER ≪ SLACK < EXCESS ≪ ROUNDING. Write δ' = (1 + SLACK) δ.

1. "Within its radius" means within δ' everywhere: in OPT, in the zones and in each proof of
   infeasibility. So the theorems are applied to the instance with radii δ', which has no slack.
2. Lemma 2.1 is the step where a small error has a large effect: one anchor too many leaves some
   client with no centre near it. If a candidate is within δ' of two clients, they are at most
   (1 + METRIC)² · 2 max δ' apart: one factor for the triangle, and one for symmetry. Algorithm 1
   covers up to (1 + COVER) γ δ', which is more for γ ≥ 2. So the anchors' balls are disjoint.
3. Every other step adds distances, so a bound on fairness grows by SLACK, by COVER, and by METRIC
   for each triangle of its proof. That stays below EXCESS, for any proof of under 900 triangles.
4. A counterexample gets none of this in its favour: `fairk.verify` wants radii that are met and
   a metric, both in exact arithmetic, and a bound that is passed by more than EXCESS.
"""

#: By how much a triangle, or symmetry, may fail in a metric: some thousand roundings of a double.
METRIC = 1e-12
#: By how much Algorithm 1 widens its test of whether a client is covered.
COVER = 1e-11
#: By how much a distance may pass a radius, so that rounding loses no tie.
SLACK = 1e-9
#: By how much a factor may be passed before a guarantee counts as broken.
EXCESS = 2e-9
#: What may be rounding in a user's own numbers, float32 included. It serves to read input and to
#: word messages, and grants no guarantee.
ROUNDING = 1e-6
