"""The heaviest dependency tree, from a matrix of `scores[head, dependent]` in which node 0 is the root.

Chu and Liu (1965) and Edmonds (1967), "Optimum branchings", for any tree; Eisner (1996), "Three new probabilistic
models for dependency parsing", for trees without crossing arcs. Both are as in Kübler, McDonald and Nivre (2009).
"""

from __future__ import annotations

import cython
import numpy as np

from ruleengine.kernels.support import filled, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat64s, Float64s, Int64s, check_signals

# The nodes of a cycle, and the arc that enters each as (head word, dependent word, score at that time).
Contraction = tuple[list[int], list[tuple[int, int, float]]]


def chu_liu_edmonds(arc_scores: Floats, steps: list[Contraction] | None = None) -> Ints:
    """Each node's head. Contracted cycles become the nodes `n`, `n + 1`, …, and are added to `steps`."""
    words: cython.longlong = len(arc_scores)
    require(arc_scores.shape == (words, words) and words, "a matrix of arcs")
    room: cython.longlong = 2 * words
    padded = np.zeros((room, room))
    padded[:words, :words] = arc_scores
    scores: Float64s = view(padded, np.float64)
    # The arc between two words that each arc between nodes stands for, as `head * room + dependent`.
    originals: Int64s = view(np.arange(room * room), np.int64)
    container: Int64s = filled(room, -1, np.int64)
    parent: Int64s = filled(room, 0, np.int64)
    entering: Int64s = filled(room, 0, np.int64)
    visited: Int64s = filled(room, 0, np.int64)
    nodes: cython.longlong = words
    node: cython.longlong = 1
    other: cython.longlong
    member: cython.longlong
    while node < nodes:
        # Each node in turn takes its best incoming arc.
        head: cython.longlong = 0
        for other in range(1, nodes):
            if other != node and container[other] < 0 and scores[other * room + node] > scores[head * room + node]:
                head = other
        parent[node], entering[node] = head, originals[head * room + node]
        while 0 < head < node:
            head = parent[head]
        if head == node:
            # That closed a cycle. An arc into the new node scores what it gains over the arc that it would displace.
            cycle = []
            while visited[head] != nodes:
                visited[head], container[head] = nodes, nodes
                cycle.append(head)
                head = parent[head]
            cycle.sort()
            for other in range(nodes):
                if container[other] >= 0:
                    continue
                inward: cython.longlong = other * room + nodes
                outward: cython.longlong = nodes * room + other
                is_first: cython.bint = True
                for member in cycle:
                    gain: cython.double = scores[other * room + member] - scores[parent[member] * room + member]
                    if is_first or gain > scores[inward]:
                        scores[inward], originals[inward] = gain, originals[other * room + member]
                    if is_first or scores[member * room + other] > scores[outward]:
                        scores[outward] = scores[member * room + other]
                        originals[outward] = originals[member * room + other]
                    is_first = False
                if container[parent[other]] == nodes:
                    parent[other] = nodes
            if steps is not None:
                arcs = []
                for member in cycle:
                    score = scores[parent[member] * room + member]
                    arcs.append((entering[member] // room, entering[member] % room, score))
                steps.append((cycle, arcs))
            nodes += 1
            check_signals()
        node += 1
    # The arc that enters a cycle displaces the one that entered the same member.
    for node in range(nodes - 1, words - 1, -1):
        member = entering[node] % room
        while container[member] != node:
            member = container[member]
        entering[member] = entering[node]
    heads: Ints = np.asarray(entering)[:words] // room
    return heads


def eisner(arc_scores: Floats) -> Ints:
    """Each node's head, with exactly one word under the root.

    A span is indexed `head * n + other end`. It is complete when the other end can take no more dependents.
    """
    n: cython.longlong = len(arc_scores)
    require(arc_scores.shape == (n, n) and n > 1, "a matrix of arcs")
    scores: ConstFloat64s = view(arc_scores, np.float64)
    complete: Float64s = filled(n * n, 0, np.float64)
    incomplete: Float64s = filled(n * n, 0, np.float64)
    complete_split: Int64s = filled(n * n, 0, np.int64)
    incomplete_split: Int64s = filled(n * n, 0, np.int64)
    width: cython.longlong
    left: cython.longlong
    split: cython.longlong
    score: cython.double
    for width in range(1, n - 1):
        for left in range(1, n - width):
            right: cython.longlong = left + width
            rightward: cython.longlong = left * n + right
            leftward: cython.longlong = right * n + left
            best: cython.double = 0
            for split in range(left, right):
                score = complete[left * n + split] + complete[right * n + split + 1]
                if split == left or score > best:
                    best, incomplete_split[rightward], incomplete_split[leftward] = score, split, split
            incomplete[rightward], incomplete[leftward] = best + scores[rightward], best + scores[leftward]
            for split in range(left, right):
                score = incomplete[right * n + split] + complete[split * n + left]
                if split == left or score > complete[leftward]:
                    complete[leftward], complete_split[leftward] = score, split
                score = incomplete[left * n + split + 1] + complete[(split + 1) * n + right]
                if split == left or score > complete[rightward]:
                    complete[rightward], complete_split[rightward] = score, split + 1
        check_signals()
    root: cython.longlong = 1
    for split in range(1, n):
        score = scores[split] + complete[split * n + 1] + complete[split * n + n - 1]
        if split == 1 or score > best:
            best, root = score, split
    heads = np.zeros(n, np.int64)
    head: cython.longlong
    end: cython.longlong
    spans = [(root, 1, True), (root, n - 1, True)]
    while spans:
        head, end, is_complete = spans.pop()
        if head != end and is_complete:
            split = complete_split[head * n + end]
            spans += [(head, split, False), (split, end, True)]
        elif head != end:
            heads[end], split = head, incomplete_split[head * n + end]
            spans += [(min(head, end), split, True), (max(head, end), split + 1, True)]
    return heads
