"""One small instance, and the tables that hold it."""

import owasched as ow

SHOP = ow.Instance(
    [[4.5, 3, 1250], [5, 4, 2]],
    [[6, 9, -3], [5, 8, 2500]],
    [2, 1, 1.5],
    [("Fräsen", "007"), ("Fräsen", "NA"), ("007", "NA")],
    ["Fräsen", "007", "NA"],
    ["normal", "rush"],
)
LONG = """\
scenario,job,processing,due,weight,predecessors
normal,Fräsen,4.5,6,2,
normal,007,3,9,1,Fräsen
normal,NA,1250,-3,1.5,Fräsen|007
rush,Fräsen,5,5,2,
rush,007,4,8,1,Fräsen
rush,NA,2,2500,1.5,Fräsen|007
"""
WIDE_BODY = """\
Fräsen,4.5,5,6,5,2,
007,3,4,9,8,1,Fräsen
NA,1250,2,-3,2500,1.5,Fräsen|007
"""


def by_name(instance):
    """The content of an instance, whatever the order of its jobs and scenarios."""
    jobs = instance.job_names
    arrays = [a for a in (instance.processing, instance.due, instance.weight) if a is not None]
    values = {
        (scenario, job): [array[i, j] for array in arrays]
        for i, scenario in enumerate(instance.scenario_names)
        for j, job in enumerate(jobs)
    }
    return values, {(jobs[a], jobs[b]) for a, b in instance.precedence}
