"""The options `setups` and `set_for`.

`sources` opens what the option names, `chart` finds the setups in its cells, and `joining` gives
them to the jobs by their families.
"""
