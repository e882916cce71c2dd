"""Marginal utility on any graph. No web and no I/O.

The method is that of Davidov and Markovitch, "Multiple-Goal Heuristic Search", JAIR 26 (2006).
"""
