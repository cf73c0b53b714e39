title: kofnlib
author: the kofnlib maintainers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "**/.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 300
  stderr_output: error

# With an address here, each chapter gets a Binder button and a link to the source, and
# the PDF prints it on its cover.
repository:
  url: ""
  branch: main

launch_buttons:
  notebook_interface: jupyterlab

# That extension would keep the notebooks from running in parallel.
latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    book_pages: chapters/_ext
    light_pages: chapters/_ext
    running: chapters/_ext
    finding: chapters/_ext
    pdf_book: chapters/_ext
  config:
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: code
    nb_code_prompt_hide: hide code
    myst_heading_anchors: 3
    myst_heading_slug_func: lessons.anchor
    html_title: kofnlib
    html_favicon: chapters/_static/favicon.svg
    html_context:
      default_mode: auto  # otherwise the theme logs an error on a first visit
    html_static_path: [chapters/_static]
    templates_path: [chapters/_templates]
    html_theme_options:
      navbar_persistent: []  # otherwise the menu button is dead on phones
    default_role: literal
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
