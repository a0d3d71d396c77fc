"""The mix under which the searches of this package bound a convex criterion."""

from owasched.engines.general.mix_game import MixGame
from owasched.model.arrays import Floats, Ints
from owasched.result import relative_gap
from owasched.runtime.run import Run

# A mix is good enough within this share of the run's gap from the best, or of this much gap.
_PRECISION, _WIDEST_GAP = 0.03, 0.1


class BestMix:
    """Keeps the mix under which the cheapest order met so far costs most."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.game: MixGame | None = None

    def given(self, *orders: Ints) -> Floats:
        """Return the mix, now that these orders and the run's best have been met too."""
        run = self.run
        if run.rule.linear:
            return run.rule.probability
        assert run.order is not None
        game = self.game = self.game or MixGame(run, run.order)
        known = len(game.orders)
        for order in (run.order, *orders):
            if not any((order == other).all() for other in game.orders):
                game.add(order)
        if len(game.orders) > known:
            game.solve(_PRECISION * min(relative_gap(run.value, run.bound), _WIDEST_GAP))
        return game.mix
