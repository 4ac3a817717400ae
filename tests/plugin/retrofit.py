"""Which buses to convert to batteries, to save the most CO2 within a budget."""

import random
from typing import Literal

import pyomo.environ as pyo
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

import fleetmip


class Bus(fleetmip.Record):
    id: str
    cost: PositiveFloat
    saving: NonNegativeFloat


class RetrofitInstance(fleetmip.Instance):
    problem: Literal["retrofit"] = "retrofit"
    budget: NonNegativeFloat
    buses: list[Bus]


class Knapsack(fleetmip.Formulation):
    name = "knapsack"
    decisions = {"convert": 1}  # the variables that `read` needs, and how many indices each has

    def fill(self, m, clock):
        buses = self.instance.buses
        m.convert = pyo.Var([bus.id for bus in buses], domain=pyo.Binary)
        m.saving = pyo.Objective(expr=sum(b.saving * m.convert[b.id] for b in buses), sense=pyo.maximize)
        m.budget = pyo.Constraint(expr=sum(b.cost * m.convert[b.id] for b in buses) <= self.instance.budget)

    def write(self, plan):
        return {"convert": {(name,): 1 for name in plan["converted"]}}

    def read(self, values):
        return {"converted": [name for (name,), value in values.get("convert", {}).items() if value > 0.5]}

    def labels(self):
        return [bus.id for bus in self.instance.buses]


def greedy(instance, parameters, task):
    converted, left = [], instance.budget
    for bus in sorted(instance.buses, key=lambda bus: -bus.saving / bus.cost):
        if bus.cost <= left:
            converted.append(bus.id)
            left -= bus.cost
    return fleetmip.HeuristicResult({"converted": converted})


class Generator(fleetmip.InstanceGenerator):
    buses: PositiveInt = 8

    def document(self):
        draw = random.Random(self.seed).random
        buses = [
            {"id": f"B{number}", "cost": round(20 + 60 * draw()), "saving": round(90 * draw())}
            for number in range(self.buses)
        ]
        return {"budget": 20 * self.buses, "buses": buses}


class Retrofit(fleetmip.Problem[RetrofitInstance]):
    key = "retrofit"
    maximises = True
    formulation_names = ("knapsack",)
    heuristic_names = ("greedy",)

    def instance_type(self):
        return RetrofitInstance

    def formulation(self, name):
        return Knapsack

    def heuristic(self, name):
        return fleetmip.Heuristic(greedy)

    def generator(self):
        return Generator

    def check(self, instance, plan, source="plan"):
        if not (isinstance(plan, dict) and isinstance(names := plan.get("converted"), list)):
            raise fleetmip.InputError(f"{source}: converted: should be a list of ids")
        known = [bus.id for bus in instance.buses]
        violations = [f"there is no bus {name!r}" for name in names if name not in known]
        buses = [bus for bus in instance.buses if bus.id in names]
        if (cost := sum(bus.cost for bus in buses)) > instance.budget:
            violations.append(f"it costs {cost:g}, but the budget is {instance.budget:g}")
        saving = float(sum(bus.saving for bus in buses))
        checked = {"converted": [bus.id for bus in buses], "cost": cost}
        return fleetmip.Verdict(saving, violations, {"saving": saving}, checked)
