from matplotlib.figure import Figure

from owasched import plot


def test_a_legend_stays_off_the_neighbouring_axes():
    figure = Figure(figsize=(10, 4))
    left, _ = figure.subplots(1, 2)
    plot.sorted_costs({"cautious": [5, 6, 4], "bold": [1, 9, 2]}, ax=left)
    figure.draw_without_rendering()
    assert left.get_legend().get_window_extent().x1 <= left.get_window_extent().x1
