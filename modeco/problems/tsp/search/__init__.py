"""Local search on tours, for a weighted sum of the objectives and for the Pareto front.

It works on nodes. With undirected edges a node is a city. An asymmetric problem is made symmetric by doubling
the nodes: each city is an exit, numbered like the city, and an entry, numbered `size` higher, joined by an
edge that is never cut. Every move then keeps the direction of travel, with no special case in the search.

In the kernels, `tour` is an `ArrayTour` of nodes, and `cities` is a tour as the problem encodes it. A
*partner* is another tour, whose edges a search may take over.
"""
