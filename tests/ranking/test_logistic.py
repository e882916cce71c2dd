import numpy as np
import pytest
from scipy.sparse import csr_matrix

from crawler.ranking.logistic import corrections, sigmoid


def test_corrections_leave_a_right_opinion_and_mend_a_wrong_one():
    examples = csr_matrix(np.repeat(np.eye(2), 100, axis=0))
    labels = np.repeat([0.5, 0.9], 100)
    weights, _ = corrections(examples, np.zeros((200, 0)), labels, np.zeros(200), penalty=0.01)
    assert sigmoid(weights) == pytest.approx([0.5, 0.9], abs=0.005)
    _, weights = corrections(examples[:, :0], examples.toarray(), labels, np.zeros(200), 0.01)
    assert sigmoid(weights) == pytest.approx([0.5, 0.9], abs=0.005)
