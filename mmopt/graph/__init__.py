"""One order as states and arcs, for compiled code: the label search and the heuristics walk it.

`building` knows modes, vehicles and transfers. What it makes, and all that uses it, does not.
"""
