"""Ruin and recreate under simulated annealing, for any problem that can work out the cost of a route.

The method is that of Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems" (2020).
"""
