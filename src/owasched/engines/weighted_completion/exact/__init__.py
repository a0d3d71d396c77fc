"""Searches that raise the bound to the optimum. There are three, and any of them may end a run.

`enumeration` tries the orders of a few jobs. `set_search` and `by_sets` call the search over sets,
whose proof is in ``kernels/weighted_completion/small``. The rest is the branch and cut:

| module, from the top | job | what its bound leaves out, and why it may |
| --- | --- | --- |
| `best_first` | the least bound of the open pieces | pieces whose bound is at the cutoff |
| `piece_search` | the best bound of one piece's stages | nothing: each stage bounds all orders |
| `ordering` | the pairs that stay open | orders that are dominated, or at the cutoff |
| `branch_and_cut` | trees under a rising cutoff | nothing: a cutoff counts once its tree ends |
| `parallel`, `worker` | one tree, on each thread | nodes that the kernels' certificate closes |
"""
