"""The runs behind each table and figure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fairk.theory import Instance
from fairk.theory.support.arrays import Floats

from ...specs import MethodChoice
from ..problems import Dataset, DatasetSample
from ..runs import PlannedRun, SweptMethod
from . import published
from .published import ALGORITHMS, GREEDY, LOCAL, LP, LSPP, SPARSE, K

#: Two rows that we add to Table 1. Like OPT, and unlike LSPP, FAST keeps its centres on the points.
FAST, OPT = "LSPP without Lloyd steps", "OPT"
_METHODS = {
    label: SweptMethod(MethodChoice(label, method))
    for label, method in (ALGORITHMS | {FAST: "fast", OPT: "exact"}).items()
}
# All methods but Greedy and LSPP hold n² costs, which may not fit in memory beyond this size.
_LARGEST_TABLE = 8000
_KS = (5, 10, 15, 20, 25, 30)


@dataclass(frozen=True)
class Protocol:
    """The defaults are the paper's, which has no OPT and does not list the sizes of Figure 1."""

    seeds: int = published.SEEDS
    small_sample: int = published.SMALL_SAMPLE
    large_sample: int = published.LARGE_SAMPLE
    lp_sample: int = published.LARGE_SAMPLE
    sizes: tuple[int, ...] = (250, 500, 1000, 2000, 4000, 8000, 16_000, 32_561)
    time_limit: float = published.TIME_LIMIT
    opt_time_limit: float = 600


QUICK = Protocol(
    seeds=3,
    small_sample=300,
    large_sample=1000,
    lp_sample=300,
    sizes=(125, 250, 500, 1000),
    time_limit=20,
    opt_time_limit=5,
)


@dataclass(frozen=True)
class Plan:
    """``whole`` holds the problems of Table 2, on which its sampled runs are scored."""

    table_1: list[PlannedRun]
    table_2: list[PlannedRun]
    figure_1: list[PlannedRun]
    figure_2: list[PlannedRun]
    whole: dict[str, DatasetSample]

    @property
    def runs(self) -> list[PlannedRun]:
        """Those that may be long come first, so that the workers end together."""
        return self.figure_1 + self.table_1 + self.figure_2 + self.table_2


def make_plan(points: Mapping[str, Floats], protocol: Protocol) -> Plan:
    bare = {name: Instance.from_points(p, K, radii=None, power=2) for name, p in points.items()}
    natural = {name: Dataset(name, instance, "natural") for name, instance in bare.items()}
    whole = {
        name: DatasetSample(Dataset(name, instance, "sampled"), instance.n_clients, K)
        for name, instance in bare.items()
    }

    def sample(name: str, size: int, k: int = K, seed: int = 0) -> DatasetSample:
        return DatasetSample(natural[name], min(size, len(points[name])), k, seed)

    def runs(problem: DatasetSample, labels: Iterable[str]) -> list[PlannedRun]:
        """A slow method that draws nothing at random is run once."""
        return [
            PlannedRun(problem, _METHODS[label], seed, limit)
            for label in labels
            for seed in range(1 if label in (LP, SPARSE, OPT) else protocol.seeds)
            for limit in [protocol.opt_time_limit if label == OPT else protocol.time_limit]
        ]

    table_1 = [
        run for name in points for run in runs(sample(name, protocol.small_sample), _METHODS)
    ]
    figure_2 = [
        run for k in _KS for run in runs(sample("adult", protocol.small_sample, k), ALGORITHMS)
    ]

    figure_1: list[PlannedRun] = []
    smaller: dict[str, PlannedRun] = {}
    for size in sorted({min(size, len(points["adult"])) for size in protocol.sizes}):
        labels = ALGORITHMS if size <= _LARGEST_TABLE else (GREEDY, LSPP)
        level = [
            replace(run, after=smaller.get(run.swept.choice.label))
            for run in runs(sample("adult", size), labels)
        ]
        smaller = {run.swept.choice.label: run for run in level if run.seed == 0}
        figure_1 += level

    table_2: list[PlannedRun] = []
    sizes = {LOCAL: protocol.large_sample, LP: protocol.lp_sample, SPARSE: protocol.lp_sample}
    for name in points:
        for label in ALGORITHMS:
            first: PlannedRun | None = None
            for seed in range(1 if label == GREEDY else protocol.seeds):
                problem = sample(name, sizes[label], seed=seed) if label in sizes else whole[name]
                table_2.append(
                    PlannedRun(problem, _METHODS[label], seed, protocol.time_limit, first)
                )
                first = first or table_2[-1]
    return Plan(table_1, table_2, figure_1, figure_2, whole)
