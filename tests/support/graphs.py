"""Problems for the search library, made of networkx graphs."""

import math
from random import Random

import networkx as nx


class Graph:
    """Only what every problem has. Nodes are their own features."""

    def __init__(self, graph, starts, goals):
        self.graph, self.origins, self.wanted = nx.DiGraph(graph), list(starts), set(goals)
        self.graph.add_nodes_from([*starts, *goals])
        self.tested = []

    def starts(self):
        return self.origins

    def successors(self, node):
        return self.graph[node]

    def is_goal(self, node):
        self.tested.append(node)
        return node in self.wanted


class Tangle(Graph):
    """A random graph with cycles, free edges and dead ends, and every optional method but `goals`.

    Its estimates are never too high, but they are not consistent, so A*ε has to reopen nodes.
    """

    def __init__(self, seed):
        random = Random(seed)
        size = random.randint(1, 30)
        edges = [random.choices(range(size), k=2) for _ in range(random.randint(0, 4 * size))]
        starts = random.choices(range(size), k=random.choice([0, 1, 1, 1, 2, 3]))
        super().__init__(edges, starts, random.choices(range(size), k=random.randint(0, size)))
        for _, _, edge in self.graph.edges(data=True):
            edge["weight"] = random.randint(0, 9)
        self.cheapest = _costs(self.graph, starts)
        ahead = _costs(self.graph.reverse(), self.wanted)
        self._estimates = {node: cost * random.choice([0, 0.5, 1]) for node, cost in ahead.items()}

    def cost(self, node, successor):
        return self.graph[node][successor]["weight"]

    def estimate(self, node):
        return self._estimates.get(node, math.inf)

    def features(self, node):
        return [digit for digit in range(5) if node >> digit & 1]

    def cluster(self, node):
        return node % 2


class ListedTangle(Tangle):
    def goals(self):
        return sorted(self.wanted)

    def distance(self, node, goal):
        return abs(node - goal)


def _costs(graph, sources):
    return nx.multi_source_dijkstra_path_length(graph, set(sources)) if sources else {}
