import numpy as np
import pytest

import owasched as ow
from owasched import plot


def test_costs_fall_by_rank():
    ax = plot.sorted_costs({"_mine": [1, 7, 3], "$a^$": ow.Evaluation(np.array([4, 5, 6]), 6)})
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[1, 7], [2, 3], [3, 1]],
        [[1, 6], [2, 5], [3, 4]],
    ]
    assert [text.get_text().strip() for text in ax.get_legend().texts] == ["_mine", r"\$a^\$"]
    ax.figure.canvas.draw()


def test_probabilities_are_the_widths_of_the_steps():
    ax = plot.sorted_costs({"a": [1, 7, 3]}, probability=[5, 1, 2])
    assert ax.lines[0].get_xydata().tolist() == [[0, 7], [1 / 8, 3], [3 / 8, 1], [1, 1]]


@pytest.mark.parametrize(
    ("schedules", "probability", "message"),
    [
        ({}, None, "at least one"),
        ([[1, 2]], None, "must map"),
        ({"a": [1, 2], "b": [1]}, None, "costs of 'b'"),
        ({"a": []}, None, "costs of 'a'"),
        ({"a": [1, 2]}, [1], "2 positive numbers"),
        ({"a": [1, 2]}, [1, -1], "2 positive numbers"),
    ],
)
def test_bad_input(schedules, probability, message):
    with pytest.raises(ow.InputError, match=message):
        plot.sorted_costs(schedules, probability=probability)
