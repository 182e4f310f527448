"""Clustering algorithms as different people would write them, for the tracer and for `prove`."""

import heapq
import itertools
import math

import numpy as np


def farthest_first(instance):
    d, centers = instance.distances(), [0]
    while len(centers) < instance.k:
        centers.append(int(d[:, centers].min(axis=1).argmax()))
    return centers


def farthest_first_from_infinity(instance):
    d, nearest, centers = instance.distances(), np.full(instance.n_clients, np.inf), []
    for _ in range(instance.k):
        centers.append(np.argmax(nearest))
        nearest = np.minimum(nearest, d[centers[-1]])
    return centers


def farthest_first_in_place(instance):
    d = np.asarray(instance.distances(), dtype=float)
    nearest, centers = np.ones(len(d)) * np.inf, [0]
    for _ in range(instance.k - 1):
        np.minimum(nearest, d[:, centers[-1]], out=nearest)
        nearest[centers] = -np.inf
        centers.append(nearest.argmax())
    return np.array(centers)


def farthest_first_in_lists(instance):
    d, centers = instance.distances().tolist(), [0]
    for _ in range(instance.k - 1):
        centers.append(max(range(len(d)), key=lambda i: min(d[i][c] for c in centers)))
    return set(centers)


def farthest_first_in_loops(instance):
    d, n, centers = instance.distances(), instance.n_clients, [0]
    nearest = np.zeros(n)
    for i in range(n):
        nearest[i] = d[i, 0]
    while len(centers) < instance.k:
        best, far = 0, float("-inf")
        for i in range(n):
            if nearest[i] > far:
                best, far = i, nearest[i]
        centers.append(best)
        for i in range(n):
            nearest[i] = min(nearest[i], d[i, best])
    return centers


def from_the_diameter(instance):
    d = instance.distances()
    centers = list(np.unravel_index(np.argmax(np.triu(d)), d.shape))[: instance.k]
    while len(centers) < instance.k:
        centers.append(np.argmax(np.min(np.take(d, centers, axis=1), axis=1)))
    return centers


def threshold(instance):
    d = instance.distances()
    for radius in np.unique(d):
        covered, centers = np.zeros(len(d), dtype=bool), []
        while not covered.all():
            centers.append(np.flatnonzero(~covered)[0])
            covered |= d[centers[-1]] <= 2 * radius
        if len(centers) <= instance.k:
            return centers


def threshold_by_bisection(instance):
    d = instance.distances()

    def net(radius):
        left, centers = np.arange(len(d)), []
        while left.size:
            centers.append(left[0])
            left = left[d[left[0], left] > 2 * radius]
        return centers

    radii = np.sort(d[np.triu_indices(len(d))])
    low, high = 0, len(radii) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if len(net(radii[middle])) <= instance.k else (middle + 1, high)
    return net(radii[low])


def filter_by_radius(instance):
    d, r, picked = instance.client_distances(), instance.radii, []
    for i in np.argsort(r, kind="stable"):
        if not (d[i, picked] <= 2 * r[i]).any():
            picked.append(i)
    return picked


def filter_with_an_unstable_sort(instance):
    d, r, picked = instance.client_distances(), instance.radii, []
    for i in np.argsort(r):
        if all(d[i, p] > r[i] + r[p] for p in picked):
            picked.append(i)
    return picked


def filter_with_a_mask(instance):
    d, r, picked = instance.client_distances(), instance.radii, []
    waiting = np.ones(len(r), dtype=bool)
    while np.any(waiting):
        (left,) = np.where(waiting)
        picked.append(left[np.argmin(r[left])])
        waiting &= d[picked[-1]] > 2 * r
    return picked


def filter_with_a_heap(instance):
    d, picked = instance.client_distances(), []
    heap = [(radius, i) for i, radius in enumerate(instance.radii)]
    heapq.heapify(heap)
    while heap:
        radius, i = heapq.heappop(heap)
        if not picked or min((d[i][p] for p in picked), default=math.inf) > 2 * radius + 1e-9:
            picked.append(i)
    return picked


def filter_with_own_radii(instance):
    d, picked = instance.client_distances(), []
    rank = math.ceil(instance.n_clients / instance.k) - 1
    r = np.partition(d, rank, axis=1)[:, rank]
    for i in sorted(range(len(r)), key=r.__getitem__):
        if np.all(d[i, picked] > 2 * r[i]):
            picked.append(i)
    return picked


def greedy(instance):
    d, w = instance.distances(), instance.weights
    nearest, centers = np.full(len(d), np.inf), []
    for _ in range(instance.k):
        totals = w @ np.minimum(nearest[:, None], d)
        totals[centers] = np.inf
        centers.append(int(np.argmin(totals)))
        nearest = np.where(d[:, centers[-1]] < nearest, d[:, centers[-1]], nearest)
    return centers


def greedy_by_gains(instance):
    d = instance.distances().astype(float)
    centers = [np.einsum("i,ij->j", instance.weights, d).argmin()]
    while len(centers) < instance.k:
        gains = np.clip(d[:, centers].min(1, keepdims=True) - d, 0, None).sum(0)
        centers.append(gains.argmax())
    return centers


def reverse_greedy(instance):
    d, centers = instance.distances(), list(range(instance.n_candidates))
    while len(centers) > instance.k:
        costs = [
            np.delete(d[:, centers], j, axis=1).min(axis=1).mean() for j in range(len(centers))
        ]
        del centers[np.argmin(costs)]
    return centers


def single_swaps(instance):
    d, centers = instance.distances(), set(range(instance.k))

    def cost(chosen):
        return sum(
            w * min(row[c] for c in chosen) for w, row in zip(instance.weights, d, strict=True)
        )

    while True:
        others = set(range(instance.n_candidates)) - centers
        for out, entering in itertools.product(centers, others):
            if cost(swapped := centers - {out} | {entering}) < cost(centers):
                centers = swapped
                break
        else:
            return centers


def every_set(instance):
    sets = np.array(list(itertools.combinations(range(instance.n_candidates), instance.k)))
    return sets[np.dot(instance.weights, instance.distances()[:, sets].min(axis=2)).argmin()]


def alternate(instance):
    d, centers = instance.distances(), np.arange(instance.k)
    for _ in range(2):
        labels = np.argmin(d[:, centers], axis=1)
        members = labels == np.arange(instance.k)[:, None]
        centers = np.argmin(members @ d, axis=1)
    return np.unique(centers)


def most_central(instance):
    return np.argpartition(instance.distances().sum(axis=0), instance.k - 1)[: instance.k]


def least_eccentric(instance):
    d = instance.distances()
    return np.lexsort((d.sum(axis=0), np.abs(d).max(axis=0)))[: instance.k]


def most_covering(instance):
    balls, centers = instance.distances() <= instance.radii[:, np.newaxis], []
    for _ in range(instance.k):
        centers.append(balls.sum(axis=0).argmax())
        balls[balls[:, centers[-1]]] = False
    return centers


def merge_nearest(instance):
    d, alive = instance.client_distances().copy(), list(range(instance.n_clients))
    np.fill_diagonal(d, np.inf)
    while len(alive) > instance.k:
        _, gone = divmod(int(d.argmin()), len(d))
        d[gone, :] = d[:, gone] = np.inf
        alive.remove(gone)
    return alive


def plurality(instance):
    return [np.bincount(instance.distances().argmin(axis=1), instance.weights).argmax()]


def pairwise_majority(instance):
    d = instance.distances()
    wins = np.count_nonzero(d[:, :, None] < d[:, None, :], axis=0)
    return [np.argmax((wins > wins.T).sum(axis=1))]


def nearly_best(instance):
    totals = np.cumsum(instance.distances(), axis=0)[-1] / 4
    return np.nonzero(np.isclose(totals, totals.min()))[0][-1:]


class Medoid:
    def __call__(self, instance):
        return [self.scores(instance.distances()).index(min(self.scores(instance.distances())))]

    @staticmethod
    def scores(d):
        return [sum(sorted(column)[:-1]) for column in d.T]


ALGORITHMS = {
    name: item for name, item in dict(globals()).items() if type(item) is type(farthest_first)
} | {"medoid": Medoid()}
