"""Decompositions, forecasts of any variable and identification, as methods of results."""


class Evaluation:
    """The part of `DSGEResults` that looks inside the model. `self` is a `DSGEResults`."""
