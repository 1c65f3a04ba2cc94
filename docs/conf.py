"""Sphinx settings for the manual: ``make docs``."""

from dsge_ss import __version__

project = "dsge_ss"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
default_role = "literal"
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}

myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
