"""The local search of Mahabadi and Vakilian (ICML 2020)."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from fairk.theory import Guarantee, InputError, Instance, Solution
from fairk.theory.anchored import anchored
from fairk.theory.support.checks import choice, real_number, whole_number
from fairk.theory.support.progress import Deadline

from .greedy import greedy
from .jung import small_alpha


class _Settings(NamedTuple):
    cover: float
    swap_size: int
    epsilon: float


def mahabadi_vakilian(
    instance: Instance,
    *,
    preset: str = "experiments",
    alpha: float | str = 1,
    cover: float | None = None,
    swap_size: int | None = None,
    epsilon: float | None = None,
    time_limit: float | None = None,
) -> Solution:
    """Exchange up to t centres while each critical ball B(a, αr(a)) keeps one.

    The balls' centres a cover every client within ``cover``·α radii. The search starts from them
    and the farthest clients, and moves while the cost falls below (1 − ε) times what it was.
    ``preset`` gives (cover, swap_size, epsilon) where they are left out: (3, 1, 0.01) for
    "experiments" and (6, 4, 1/12k) for "theory". ``alpha="jung"`` takes α from `jung`'s search.

    In a metric, fairness ≤ (cover + 1)α. With the theory's settings, for k-median on a feasible
    instance whose clients are the candidates, cost ≤ 84 · OPT. With single swaps, as in the
    default preset, the cost can be any multiple of OPT.

    The publication takes any improving exchange; we take the best single one, and look at larger
    ones when none is left.
    """
    deadline = Deadline(time_limit)
    settings = _settings(instance, preset, cover, swap_size, epsilon)
    relaxed = instance.scale_radii(_checked_alpha(alpha) or small_alpha(instance))
    start = greedy(relaxed, gamma=settings.cover).center_indices
    assert start is not None
    # These are the zones and moves of Algorithm 2, whose threshold is ε/k.
    with warnings.catch_warnings():
        # Single swaps are the publication's own setting, and `guarantee` claims no cost for them.
        warnings.filterwarnings("ignore", ".*swap_size=1")
        found = anchored(
            relaxed,
            gamma=settings.cover,
            epsilon=settings.epsilon * instance.k,
            swap_size=settings.swap_size,
            start=start.tolist(),
            time_limit=deadline.remaining,
        )
    return replace(found, fairness=instance.evaluate(found.center_indices).fairness)


def _settings(
    instance: Instance,
    preset: str,
    cover: float | None = None,
    swap_size: int | None = None,
    epsilon: float | None = None,
) -> _Settings:
    is_theory = choice("preset", preset, "experiments", "theory") == "theory"
    usual = _Settings(6, 4, 1 / (12 * instance.k)) if is_theory else _Settings(3, 1, 0.01)
    return _Settings(
        usual.cover if cover is None else real_number("cover", cover, least=2),
        usual.swap_size if swap_size is None else whole_number("swap_size", swap_size, least=1),
        usual.epsilon if epsilon is None else real_number("epsilon", epsilon, least=0, strict=True),
    )


def _checked_alpha(alpha: float | str) -> float | None:
    """α, or ``None`` where the search is to find it."""
    if not isinstance(alpha, str):
        return real_number("alpha", alpha, least=1)
    if alpha != "jung":
        raise InputError(f"alpha must be a number of at least 1, or 'jung', not {alpha!r}.")
    return None


def guarantee(
    instance: Instance,
    *,
    preset: str,
    alpha: float | str,
    cover: float | None,
    swap_size: int | None,
    epsilon: float | None,
) -> Guarantee:
    used = _settings(instance, preset, cover, swap_size, epsilon)
    needed, note = _settings(instance, "theory"), ""
    if instance.power != 1 or not instance.space.has_one_set_of_places:
        note = "the cost bound is for k-median with the clients as candidates"
    elif used.cover != 6 or used.swap_size < needed.swap_size or used.epsilon > needed.epsilon:
        note = "the cost bound needs preset='theory'"
        note += ", and single swaps have none" * (used.swap_size == 1)
    return Guarantee(
        cost=None if note else 84.0,
        fairness=(used.cover + 1) * (_checked_alpha(alpha) or 2.0),
        source="Mahabadi and Vakilian 2020",
        note=note,
    )
