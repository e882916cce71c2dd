import numpy as np
import pytest
from scipy.sparse import csr_array

from crawler.ranking.tree import PresenceTree
from crawler.search.learners import RegressionTree


@pytest.mark.parametrize("seed", range(10))
def test_it_predicts_what_scikit_learns_tf_idf_tree_does(seed):
    chance = np.random.default_rng(seed)
    has = chance.random((200, 30)) < chance.random(30) / 2
    labels, bags = has @ chance.normal(size=30) + chance.normal(size=200), map(np.flatnonzero, has)
    theirs, bags = RegressionTree(seed), list(bags)
    theirs.fit(bags, labels)
    examples = csr_array(has * chance.random(has.shape))
    predicted = PresenceTree(examples, labels).predict(examples, np.arange(200))
    assert predicted == pytest.approx(theirs.predict(bags))


@pytest.mark.parametrize("has", [np.zeros((9, 3)), np.ones((9, 3)), np.eye(9), np.ones((1, 1))])
def test_without_a_feature_to_split_on_it_gives_the_mean(has):
    labels, examples = np.arange(len(has), dtype=float), csr_array(has)
    assert PresenceTree(examples, labels).predict(examples, np.array([0])) == [labels.mean()]
