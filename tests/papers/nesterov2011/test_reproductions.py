import numpy as np
import pytest

from zoverify.papers.nesterov2011.reproductions.blocks import Trial


def test_the_subgradient_method_gives_the_last_column_of_table_5():
    trial = Trial("subgradient", {}, "nesterov-chain", 256, runs=1, limit=100, seed=0)
    counts = trial.blocks_to_reach(3 * 256 * 0.5 ** np.arange(2, 10), every_iteration=True)
    np.testing.assert_array_equal(counts[:, 0], [1, 3, 4, 4, 14, 36, 94, np.nan])


def test_rg_takes_the_blocks_of_table_1():
    trial = Trial("rg", {}, "nesterov-quadratic", 256, runs=8, limit=30, seed=0)
    blocks = trial.blocks_to_reach(2 * 257 / 3 * 0.5 ** np.array([9, 10]))
    assert blocks.mean(axis=1) == pytest.approx([4.0, 21.3], abs=1.5)
