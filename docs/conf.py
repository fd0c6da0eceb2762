"""How `make docs` builds the site, with Sphinx."""

project = "draw-sweeper"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_typehints = "none"
highlight_language = "text"
html_theme = "furo"
html_title = project
html_show_copyright = False
# Pygments has no lexer for CSV.
suppress_warnings = ["misc.highlighting_failure"]
