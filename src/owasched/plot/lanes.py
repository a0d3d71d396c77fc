"""The former name of `gantt_chart.MOST_ROWS`."""

from owasched.plot.gantt_chart import MOST_ROWS

MOST_LANES = MOST_ROWS
