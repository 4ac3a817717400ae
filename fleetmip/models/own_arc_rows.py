"""Finding those of the user's rows whose coefficients depend only on the arc and the vehicle type."""

import numpy as np
from scipy import sparse

from fleetmip.models.arc_rows import ArcRows
from fleetmip.models.edits import Edits
from fleetmip.models.formulation import ArcLayout
from fleetmip.models.matrix import Matrix
from fleetmip.support.arrays import Floats, Ints


class OwnArcRows:
    """Beside arcs and the user's variables, such a row may hold what they settle: `unserved`, and counts."""

    def __init__(self, edits: Edits, layout: ArcLayout) -> None:
        self.layout, self._edits = layout, edits
        sites = len(layout.sites)
        self.shape = max(1, len(layout.vehicle_types)) * max(1, len(layout.periods)), sites, sites
        self._site = {name: number for number, name in enumerate(layout.sites)}
        columns, arcs = self._arc_columns()
        self._arcs, first, which = np.unique(arcs, return_index=True, return_inverse=True)
        #: One column for each of the model's arcs, where it has several ways.
        self._columns = columns[first]
        #: The arcs that the model has. No plan drives another.
        self.exists = np.isin(np.arange(np.prod(self.shape)), self._arcs).reshape(self.shape)
        self._constant, self._from_arcs = self._settled_by_arcs()

        own, theirs = edits.rows.matrix, np.flatnonzero(~edits.is_ours)
        #: Our columns that the arcs do not settle.
        self.is_foreign = edits.is_ours & (np.diff(self._from_arcs.indptr) == 0) & (self._constant == 0)
        self.is_foreign[columns] = False
        uneven = abs(own.rows[:, columns] - own.rows[:, self._columns[which]]).sum(axis=1)
        #: Whether each of the user's rows is one on arcs.
        self.is_on_arcs = (uneven == 0) & (abs(own.rows) @ self.is_foreign == 0)
        own = own.only_rows(self.is_on_arcs)
        moved, none = own.rows @ self._constant, np.zeros(self.exists.size)
        cost, lower, upper = (np.append(none, values[theirs]) for values in (own.cost, own.lower, own.upper))
        rows = sparse.csr_array(sparse.hstack([own.rows @ self._from_arcs, own.rows[:, theirs]]))
        rows.eliminate_zeros()
        integer = np.append(none > 0, own.integer[theirs])
        matrix = Matrix(cost, 0.0, lower, upper, integer, rows, own.row_lower - moved, own.row_upper - moved)
        self.rows = ArcRows.of(self.shape, matrix)

    def point(self, flows: Floats) -> Floats:
        """The columns for a plan that drives each arc so often, as far as rows on arcs can see them."""
        return self._constant + self._from_arcs @ flows.ravel()

    def _layer(self, index: tuple[str, ...]) -> int:
        """From a vehicle type and a period, as far as the model has those."""
        types, periods = self.layout.vehicle_types, self.layout.periods
        return (types.index(index[0]) if types else 0) + (
            len(types) * periods.index(index[1]) if periods else 0
        )

    def _arc_columns(self) -> tuple[Ints, Ints]:
        edits, site, sites = self._edits, self._site, len(self._site)
        variable = edits.model.component(next(iter(edits.origin.formulation.decisions)))
        arcs = [
            (self._layer(index[2:]) * sites + site[index[0]]) * sites + site[index[1]] for index in variable
        ]
        return edits.compiled.columns_of(variable), np.array(arcs, dtype=np.int64)

    def _settled_by_arcs(self) -> tuple[Floats, sparse.csr_array]:
        """Each column that the arcs settle, as a constant plus a sum over them."""
        edits, numbers = self._edits, np.arange(self.exists.size).reshape(self.shape)
        constant = np.zeros(len(edits.is_ours))
        parts = [(self._columns, self._arcs, np.ones(len(self._arcs)))]

        def add(variable: object, arcs: Ints, coefficient: float) -> int:
            column, arcs = edits.compiled.column[id(variable)], arcs[self.exists.flat[arcs]]
            parts.append((np.full(len(arcs), column), arcs, np.full(len(arcs), coefficient)))
            return column

        for name, variable in edits.model.unserved.items() if "unserved" in edits.origin.variables else ():
            constant[add(variable, numbers[:, :, self._site[name]].ravel(), -1.0)] = 1.0
        for index, variable in (
            edits.model.component(self.layout.route_count).items() if self.layout.route_count else ()
        ):
            add(variable, numbers[self._layer(index[1:]), self._site[index[0]]], 1.0)
        columns, arcs, values = map(np.concatenate, zip(*parts, strict=True))
        return constant, sparse.csr_array((values, (columns, arcs)), shape=(len(constant), self.exists.size))
