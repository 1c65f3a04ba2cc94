"""From a compiled model and parameter values to its steady state and solution. Private."""
