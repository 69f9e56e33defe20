site_name: Quantail
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
nav:
  - Python API: api.md
  - Reference: reference.md
validation:
  nav:
    omitted_files: ignore
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options:
              warn_unknown_params: false
            inherited_members: true
            filters: ["!^_"]
            show_root_heading: true
            show_source: false
