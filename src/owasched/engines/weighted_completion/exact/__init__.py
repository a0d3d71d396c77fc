"""Searches that raise the bound to the optimum. Three stand alone, and any may end a run.

`prefixes` tries the orders of a few jobs. `quick` and `by_sets` call the search over sets, whose
proof heads ``kernels/weighted_completion/small``. The branch and cut is the rest, from the top:

| module | job | what its bound leaves out, and why it may |
| --- | --- | --- |
| `best_first` | the least bound of the open pieces | pieces whose bound is at the cutoff |
| `piece_search` | the best bound of one piece's stages | nothing: each stage bounds all orders |
| `ordering`, `copies` | the pairs that stay open | orders that are matched, or at the cutoff |
| `branch_and_cut` | trees below a rising aim | nothing: an aim counts once its tree has ended |
| `team`, `searcher` | one tree, on each thread | nodes that the kernels' certificate closes |
"""
