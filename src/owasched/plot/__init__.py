"""Pictures of schedules and of trade-offs. Needs the ``plot`` extra.

Each function draws on `ax`, or on a new pyplot figure of a fitting size, and returns the axes.
"""

from owasched.plot.cost_profile import sorted_costs
from owasched.plot.gantt_chart import gantt
from owasched.plot.promises import finish_times
from owasched.plot.tradeoff import hurwicz, staircase

__all__ = ["finish_times", "gantt", "hurwicz", "sorted_costs", "staircase"]
