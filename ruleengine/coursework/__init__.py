"""Marking submissions by the tests of an assignment."""
