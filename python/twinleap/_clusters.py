"""Groups of points with clear gaps between them, read from scikit-learn's HDBSCAN hierarchy.

Distances are in units of the resolution: points that are closer than 1 are never told apart. HDBSCAN's own
choice of clusters would cut a group at every dip of its density, so only its hierarchy is used.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from sklearn.cluster import HDBSCAN

Points = NDArray[np.float64]

NO_GROUP = -1
_SAMPLE = 2000  # HDBSCAN's time grows as the square of this.
_NEIGHBOURS = 8
_CLEAR = 4  # A clear gap is so many times the distance to those neighbours.
_ROUNDS = 6


@dataclass
class _Body:
    """The dense part of a sampled group."""

    points: Points
    reach: float  # Within this of those points, a point is part of it.
    radius: float
    is_group: bool  # Otherwise it is the fringe of one, or strays.


def _spacings(points: Points, neighbours: int) -> Points:
    return KDTree(points).query(points, [neighbours])[0][:, 0]


def _parts(points: Points, neighbours: int) -> list[NDArray[np.bool_]]:
    """The parts on either side of the widest clear gaps, or none."""
    cut = float(np.linalg.norm(np.ptp(points, axis=0)))
    if cut <= 1 or len(points) < 2 * neighbours:
        return []
    spacings = _spacings(points, neighbours)
    clear = _CLEAR * (_NEIGHBOURS / neighbours) ** 2  # Among few points, chance leaves wider gaps.
    hierarchy = HDBSCAN(min_cluster_size=2, min_samples=neighbours, copy=True).fit(points)
    while cut > 1:
        cut = max(1.0, cut / 1.25)
        labels = hierarchy.dbscan_clustering(cut, min_cluster_size=neighbours)
        parts = [labels == label for label in range(labels.max() + 1)]
        parts = [part for part in parts if clear * np.median(spacings[part]) <= cut]
        if len(parts) > 1:
            return parts
    return []


def _groups(points: Points, neighbours: int) -> Iterator[Points]:
    # Many features that only scatter can drown the gap in one, so each is also tried alone.
    for view in [points, *(points.T[:, :, None] if points.shape[1] > 2 else [])]:
        if parts := _parts(view, neighbours):
            for part in parts:
                yield from _groups(points[part], neighbours)
            return
    yield points


def _body_of(group: Points, neighbours: int, earlier: list[_Body], sample: Points) -> _Body:
    spacings = _spacings(group, neighbours)
    usual = float(np.median(spacings))
    is_dense = spacings <= max(1, _CLEAR * usual)
    dense = group[is_dense]
    radius = float(np.sqrt(dense.var(axis=0).sum()))
    gap = min((KDTree(body.points).query(group)[0].min() - body.reach for body in earlier), default=np.inf)
    # Among those left over, a few strays may lie near one another by chance.
    is_alone = radius <= 1 and (np.linalg.norm(sample - dense[0], axis=1) < 10).sum() <= len(group)
    is_sure = not earlier or is_alone or len(dense) >= 4 * _NEIGHBOURS
    return _Body(
        points=np.unique(np.round(4 * dense) / 4, axis=0),  # A tree is slow on repeated points.
        reach=max(1.0, float(np.quantile(spacings[is_dense], 0.9))) + np.sqrt(group.shape[1]) / 8,
        radius=radius,
        is_group=is_sure and gap > max(1, _CLEAR * usual),
    )


def _bodies_in(sample: Points, fewest: int, earlier: list[_Body]) -> Iterator[_Body]:
    neighbours = int(np.clip(len(sample) // 8, fewest, _NEIGHBOURS))
    for group in _groups(sample, neighbours):
        body = _body_of(group, neighbours, earlier, sample)
        if body.is_group:
            yield body
        else:  # A fringe may hide a group of very few.
            yield from (_body_of(part, fewest, earlier, sample) for part in _groups(group, fewest))


def _nearest(bodies: list[_Body], reaches: list[float], points: Points) -> NDArray[np.int64]:
    """Each point's nearest body, if that reaches it."""
    owners = np.repeat(np.arange(len(bodies)), [len(body.points) for body in bodies])
    tree = KDTree(np.concatenate([body.points for body in bodies]))
    distances, found = tree.query(points, distance_upper_bound=1.01 * max(reaches))
    nearest = owners[np.minimum(found, len(owners) - 1)]
    return np.where(distances <= np.take(reaches, nearest), nearest, NO_GROUP)


def label_groups(points: Points) -> NDArray[np.int64]:
    """A number for each row's group, or NO_GROUP. The same points always get the same numbers."""
    random = np.random.default_rng(0)
    bodies: list[_Body] = []
    labels = np.full(len(points), NO_GROUP)
    left = np.arange(len(points))
    fewest = int(np.clip(len(points) // 8 + 1, 1, 3))
    # A sample misses rare groups, so each round looks among the points that no body has reached yet.
    for _ in range(_ROUNDS):
        if len(left) < fewest:
            break
        sample = points[random.choice(left, min(len(left), _SAMPLE), replace=False)]
        new = list(_bodies_in(sample, fewest, bodies))
        nearest = _nearest(new, [body.reach for body in new], points[left])
        labels[left] = np.where(nearest == NO_GROUP, NO_GROUP, len(bodies) + nearest)
        bodies += new
        left = left[nearest == NO_GROUP]

    numbers = [number for number, body in enumerate(bodies) if body.is_group]
    fringe = ~np.isin(labels, numbers)
    if numbers and fringe.any():
        groups = [bodies[number] for number in numbers]
        nearest = _nearest(groups, [body.reach + 3 * body.radius for body in groups], points[fringe])
        labels[fringe] = np.where(nearest == NO_GROUP, NO_GROUP, np.take(numbers, nearest))
    return labels
