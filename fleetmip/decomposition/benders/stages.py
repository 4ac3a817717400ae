"""Splitting a model into a first stage and the independent blocks of its second."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Bools, Ints


@dataclass(frozen=True)
class Stages:
    #: Whether each column is in the master. So is any that is fixed, or that is bounded and in no row.
    is_first: Bools
    #: The block of each column and of each row, with -1 for those of the master.
    column_block: Ints
    row_block: Ints

    @classmethod
    def of(cls, matrix: Matrix, first_stage: Bools) -> "Stages":
        pattern = sparse.csr_array(matrix.rows != 0)
        is_row = np.isfinite(matrix.row_lower) | np.isfinite(matrix.row_upper)
        is_bounded = np.isfinite(np.where(matrix.cost > 0, matrix.lower, matrix.upper)) | (matrix.cost == 0)
        is_first = first_stage | (matrix.lower == matrix.upper) | (~(pattern.T @ is_row) & is_bounded)
        in_a_block = is_row & (pattern @ ~is_first)
        links = pattern[np.flatnonzero(in_a_block)][:, np.flatnonzero(~is_first)]
        column_block, row_block = np.full(len(is_first), -1), np.full(len(is_row), -1)
        if count := links.shape[1]:
            graph = sparse.block_array([[sparse.csr_array((count, count)), links.T], [links, None]])
            labels = connected_components(graph, directed=False)[1]
            column_block[~is_first], row_block[in_a_block] = labels[:count], labels[count:]
        return cls(is_first, column_block, row_block)

    @property
    def blocks(self) -> int:
        return int(self.column_block.max(initial=-1)) + 1

    def master(self, matrix: Matrix) -> Matrix:
        """The first stage alone: its columns, and the rows that have no others."""
        return matrix.only_rows(self.row_block < 0).given(~self.is_first, np.zeros(len(self.is_first)))
