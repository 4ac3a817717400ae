"""Capacitated warehouse location as a plain Pyomo model, from the files of Beasley's OR-Library."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from fleetmip.models.formulation import Model
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, read_text


@dataclass(frozen=True)
class Warehouses:
    capacity: Floats
    opening: Floats
    demand: Floats
    #: By customer and warehouse, the cost of serving all of the demand.
    serving: Floats

    @classmethod
    def read(cls, path: PathLike, capacity: str = "") -> "Warehouses":
        """The large files have the word "capacity" in place of a number, and `capacity` stands for it."""
        try:
            numbers = np.array(read_text(path).replace("capacity", capacity or "?").split(), dtype=float)
            sites, customers = int(numbers[0]), int(numbers[1])
            by_site = numbers[2 : 2 + 2 * sites].reshape(sites, 2)
            by_customer = numbers[2 + 2 * sites :].reshape(customers, 1 + sites)
        except InputError:
            raise
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(f"{path}: not a warehouse file of the OR-Library: {error}") from None
        return cls(by_site[:, 0], by_site[:, 1], by_customer[:, 0], by_customer[:, 1:])

    def model(self) -> Model:
        """The strong formulation, which bounds each share by its warehouse's binary."""
        demand, serving = self.demand.tolist(), self.serving.tolist()
        m = pyo.ConcreteModel()
        m.sites, m.customers = pyo.RangeSet(0, len(self.opening) - 1), pyo.RangeSet(0, len(demand) - 1)
        m.open = pyo.Var(m.sites, domain=pyo.Binary)
        m.share = pyo.Var(m.sites, m.customers, bounds=(0, 1))
        m.served = pyo.Constraint(m.customers, rule=lambda m, j: sum(m.share[i, j] for i in m.sites) == 1)
        m.only_if_open = pyo.Constraint(m.sites, m.customers, rule=lambda m, i, j: m.share[i, j] <= m.open[i])

        @m.Constraint(m.sites)
        def capacity(m: Model, i: int) -> object:
            return sum(demand[j] * m.share[i, j] for j in m.customers) <= float(self.capacity[i]) * m.open[i]

        m.enough = pyo.Constraint(
            expr=sum(float(self.capacity[i]) * m.open[i] for i in m.sites) >= sum(demand)
        )
        opening = sum(float(self.opening[i]) * m.open[i] for i in m.sites)
        m.cost = pyo.Objective(expr=opening + sum(serving[j][i] * m.share[i, j] for i, j in m.share))
        return m
