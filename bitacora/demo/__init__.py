"""A year at a fictional station. Nobody and nothing in it is real."""

from bitacora.demo.story import USUAL_ENTRIES, fill_demo

__all__ = ["USUAL_ENTRIES", "fill_demo"]
