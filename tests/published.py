"""Published algorithms with guarantees of other forms than cost and fairness."""

import math

import numpy as np

from fairk.verify import Inequality

OUTLIERS = 1


def greedy_disks(instance, expansion=3):
    """k-center with outliers, by Charikar, Khuller, Mount and Narasimhan."""
    distances = instance.distances()
    for radius in np.unique(distances):
        left, centers = np.ones(instance.n_clients, dtype=bool), []
        for _ in range(instance.k):
            centers.append(int((distances[left] <= radius).sum(axis=0).argmax()))
            left &= distances[:, centers[-1]] > expansion * radius
        if left.sum() <= OUTLIERS:
            break
    return centers


def radius_without_outliers(instance, centers):
    nearest = np.sort(instance.distances()[:, centers].min(axis=1))
    return nearest[max(0, len(nearest) - 1 - OUTLIERS)]


def greedy_capture(instance):
    """By Chen, Fain, Lyu and Munagala. Balls grow, and open at ⌈n/k⌉ clients that are left."""
    distances, size = instance.distances(), math.ceil(instance.n_clients / instance.k)
    left, centers = np.ones(instance.n_clients, dtype=bool), []
    for radius in np.unique(distances):
        left &= ~(distances[:, centers] <= radius).any(axis=1)
        while (counts := (distances[left] <= radius).sum(axis=0)).max() >= size:
            centers.append(int(counts.argmax()))
            left &= distances[:, centers[-1]] > radius
    return centers


def proportional(rho):
    """No ⌈n/k⌉ clients can all gain more than the factor ``rho`` at one candidate."""

    def inequality(instance, centers):
        distances, size = instance.distances(), math.ceil(instance.n_clients / instance.k)
        paid = distances[:, centers].min(axis=1)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            gains = np.where(paid > 0, paid / distances, 0)
        return Inequality(np.sort(gains, axis=0)[-size].max(), rho, "a coalition's gain ≤ ρ")

    return inequality


def mettu_plaxton(instance, opening=10):
    """Facility location with one opening cost, for clients that are the candidates."""
    distances, radii = instance.distances(), []
    for row in np.sort(distances, axis=1):
        radii.append(((opening + np.cumsum(row)) / np.arange(1, len(row) + 1)).min())
    centers = []
    for site in sorted(range(len(radii)), key=radii.__getitem__):
        if all(distances[site, other] > 2 * radii[site] for other in centers):
            centers.append(site)
    return centers


def with_opening_costs(instance, centers, opening=10):
    return opening * len(centers) + instance.distances()[:, centers].min(axis=1).sum()


def fair_filter(instance):
    """By Jung, Kannan and Lutz. For natural radii it needs no feasible instance."""
    distances, radii, centers = instance.client_distances(), instance.radii, []
    for client in np.argsort(radii, kind="stable"):
        if all(distances[client, other] > radii[client] + radii[other] for other in centers):
            centers.append(client)
    return centers
