"""A specification with data, as a statsmodels model. Private; `dsge_ss` exports the classes."""
