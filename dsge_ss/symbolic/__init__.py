"""From a model's definition to tapes for its steady state and derivatives. Private."""
