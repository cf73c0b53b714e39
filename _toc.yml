format: jb-book
root: chapters/index
parts:
  - caption: Start here
    chapters:
      - file: chapters/start/tour
      - file: chapters/start/method
        title: The method
      - file: chapters/start/paths
  - caption: "Megraoui: bounds under dependence"
    chapters:
      - file: chapters/megraoui/index
        title: The thesis in one page
      - file: chapters/megraoui/chapter-1
        sections:
          - file: chapters/megraoui/ageing
          - file: chapters/megraoui/structures
          - file: chapters/megraoui/pivoting
          - file: chapters/megraoui/association
      - file: chapters/megraoui/chapter-2
        sections:
          - file: chapters/megraoui/dependence
          - file: chapters/megraoui/copulas
          - file: chapters/megraoui/families
      - file: chapters/megraoui/chapter-3
        sections:
          - file: chapters/megraoui/multistate
          - file: chapters/megraoui/intervals
          - file: chapters/megraoui/heterogeneous
          - file: chapters/megraoui/paths-and-cuts
      - file: chapters/megraoui/chapter-4
        sections:
          - file: chapters/megraoui/new-bounds
          - file: chapters/megraoui/hypothesis
          - file: chapters/megraoui/comparisons
  - caption: "Ghoraf: consecutive systems"
    chapters:
      - file: chapters/ghoraf/index
        title: The thesis in one page
      - file: chapters/ghoraf/chapter-1
        sections:
          - file: chapters/ghoraf/formulas
          - file: chapters/ghoraf/circles
          - file: chapters/ghoraf/bounds
          - file: chapters/ghoraf/markov
          - file: chapters/ghoraf/importance
          - file: chapters/ghoraf/ranking
          - file: chapters/ghoraf/limit-laws
          - file: chapters/ghoraf/window-limits
      - file: chapters/ghoraf/chapter-2
        sections:
          - file: chapters/ghoraf/r-formulas
          - file: chapters/ghoraf/r-from-one
          - file: chapters/ghoraf/short-systems
          - file: chapters/ghoraf/arrangements
          - file: chapters/ghoraf/r-importance
          - file: chapters/ghoraf/r-ranking
          - file: chapters/ghoraf/poisson-limits
      - file: chapters/ghoraf/chapter-3
        sections:
          - file: chapters/ghoraf/cycles
  - caption: Three shorter sources
    chapters:
      - file: chapters/shorter/signatures
      - file: chapters/shorter/importance
      - file: chapters/shorter/lifetimes
      - file: chapters/shorter/case-study
  - caption: Beyond the theses (our own)
    chapters:
      - file: chapters/beyond/exact-dependence
      - file: chapters/beyond/sharp-bounds
      - file: chapters/beyond/dependent-runs
      - file: chapters/beyond/grids
      - file: chapters/beyond/large-grids
      - file: chapters/beyond/repair
      - file: chapters/beyond/first-failure
      - file: chapters/beyond/your-own
      - file: chapters/beyond/more-families
  - caption: For reviewers
    chapters:
      - file: chapters/reference/errata
      - file: chapters/reference/report
      - file: chapters/reference/places
      - file: chapters/reference/check
      - file: chapters/reference/reviewing
  - caption: Reference
    chapters:
      - file: chapters/reference/running
      - file: chapters/reference/notation
      - file: chapters/reference/api
      - file: chapters/reference/speed
      - file: chapters/reference/further-reading
      - file: chapters/reference/bibliography
      - file: chapters/reference/contributing
      - file: chapters/reference/publishing
