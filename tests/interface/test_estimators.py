"""The scikit-learn estimators."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from fairk import FairKMeans, FairKMedoids, InfeasibleError, InputError, Instance

X = np.random.default_rng(0).lognormal(size=(90, 3))
both = pytest.mark.parametrize("kind", [FairKMeans, FairKMedoids])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator",
    [FairKMeans(), FairKMedoids(), FairKMeans(3, max_ratio=2), FairKMedoids(3, metric="cityblock")],
    ids=repr,
)
def test_scikit_learns_own_checks(estimator):
    check_estimator(estimator)


@pytest.mark.parametrize("max_ratio", [None, 1.2])
@pytest.mark.parametrize(("kind", "power"), [(FairKMeans, 2), (FairKMedoids, 1)])
def test_fitted_attributes_agree_with_the_definitions(kind, power, max_ratio):
    data = np.vstack([X, X[:20]])
    weights = np.arange(len(data)) % 3 + 1
    model = kind(4, max_ratio=max_ratio, random_state=0).fit(data, sample_weight=weights)
    distances, radii = cdist(data, model.cluster_centers_), model.radii_
    assert radii == pytest.approx(Instance.from_points(data, 4, weights=weights).radii)
    assert model.transform(data) == pytest.approx(distances)
    assert (model.labels_ == distances.argmin(axis=1)).all()
    assert model.inertia_ == pytest.approx(weights @ distances.min(axis=1) ** power)
    assert model.score(data, sample_weight=weights) == pytest.approx(-model.inertia_)
    assert model.fairness_ == pytest.approx((distances.min(axis=1) / radii).max())
    assert model.fairness_ <= (max_ratio or 6) * (1 + 1e-9)
    assert not model.radii_estimated_
    if kind is FairKMedoids:
        assert (data[model.medoid_indices_] == model.cluster_centers_).all()


def test_prediction_gives_cluster_numbers_and_not_training_rows():
    model = FairKMedoids(2, random_state=0).fit([[0], [1], [2], [10], [11], [12]])
    assert model.cluster_centers_[model.predict([[11.5]])].tolist() == [[11]]


@both
def test_given_radii_bind_even_at_weight_zero_and_among_equal_rows(kind):
    data, radii = [[0], [1], [2], [3], [10], [10]], [np.inf] * 4 + [9, 7]
    model = kind(1, max_ratio=1).fit(data, sample_weight=[1, 1, 1, 1, 0, 0], radii=radii)
    assert model.cluster_centers_[0, 0] == pytest.approx(3, rel=1e-5)
    assert model.radii_.tolist() == radii


@both
def test_in_a_pipeline_and_a_grid_search(kind):
    frame, step = pd.DataFrame(X, columns=list("abc")), kind.__name__.lower()
    pipeline = make_pipeline(StandardScaler(), kind(random_state=0)).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {f"{step}__n_clusters": [2, 5]}, cv=2, error_score="raise")
    search.fit(frame, **{f"{step}__radii": np.full(len(X), 50.0)})
    best = search.best_estimator_
    assert best.transform(frame).columns.tolist() == [f"{step}{i}" for i in range(5)]
    assert (best[-1].radii_ == 50).all()


def test_precomputed_distances():
    matrix = cdist(X, X, "cityblock")
    weights = np.arange(len(X)) % 4
    model = FairKMedoids(3, metric="precomputed", max_ratio=1.5, random_state=0)
    model.fit(matrix + 1e-12 * np.eye(len(X)), sample_weight=weights)
    plain = FairKMedoids(3, metric="cityblock", max_ratio=1.5, random_state=0)
    plain.fit(X, sample_weight=weights)
    assert sorted(model.medoid_indices_) == sorted(plain.medoid_indices_)
    assert model.fairness_ == pytest.approx(plain.fairness_)
    assert (model.predict(matrix[:7]) == model.labels_[:7]).all()
    search = GridSearchCV(FairKMedoids(metric="precomputed"), {"n_clusters": [2, 6]}, cv=2)
    assert search.fit(matrix).best_params_ == {"n_clusters": 6}
    for bad, message in ((X, "shape"), (matrix + 1, "diagonal"), (-matrix, "Negative")):
        with pytest.raises(ValueError, match=message):
            model.fit(bad)


def test_a_fitted_metric_is_kept_for_prediction_without_the_training_data():
    data = np.vstack([X] + [X[:9]] * 50)
    model = FairKMedoids(3, metric="seuclidean", random_state=0).fit(data)
    expected = cdist(X[:2], model.cluster_centers_, "seuclidean", V=data.var(axis=0, ddof=1))
    assert pickle.loads(pickle.dumps(model)).transform(X[:2]) == pytest.approx(expected)
    assert len(pickle.dumps(model)) < data.nbytes


def test_too_few_distinct_rows_give_fewer_centres_and_a_warning():
    with pytest.warns(ConvergenceWarning, match="1 distinct"):
        model = FairKMeans(2).fit([[5]] * 4)
    assert (model.inertia_, model.fairness_, model.transform([[6]]).tolist()) == (0, 0, [[1]])


@both
def test_failures(kind):
    for options in ({"n_clusters": 0}, {"n_clusters": 91}, {"max_ratio": -1}):
        with pytest.raises(InputError, match=next(iter(options))):
            kind(**options).fit(X)
    model = kind(2)
    with pytest.raises(InfeasibleError):
        model.fit([[0], [10], [20]], radii=1)
    with pytest.raises(NotFittedError):
        model.predict([[0]])
