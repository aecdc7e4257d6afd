project:
  type: website
  output-dir: _site
  pre-render: tools/reference.py
  render:
    - nbs/*.ipynb
    - nbs/plumbing/*.ipynb
    - data/sources.md
    - reference.md

website:
  title: cfica
  search: true
  page-navigation: true
  sidebar:
    style: docked
    contents:
      - { href: nbs/index.ipynb, text: Start here }
      - section: "The paper's estimator"
        contents:
          - { href: nbs/01_identification.ipynb, text: "1. Identification" }
          - { href: nbs/02_projections.ipynb, text: "2. The projections" }
          - { href: nbs/03_criteria.ipynb, text: "3. The criteria" }
          - { href: nbs/04_integrals.ipynb, text: "4. The Gaussian integrals" }
          - { href: nbs/05_efficient.ipynb, text: "5. The efficient estimator" }
      - section: "The pairwise estimator"
        contents:
          - { href: nbs/06_pairwise.ipynb, text: "6. The pairwise form" }
          - { href: nbs/07_scan.ipynb, text: "7. The scan" }
          - { href: nbs/08_tails.ipynb, text: "8. Spikes and outliers" }
          - { href: nbs/09_lattices.ipynb, text: "9. Lattices" }
          - { href: nbs/10_search.ipynb, text: "10. The global search" }
      - section: "Inference"
        contents:
          - { href: nbs/11_variance.ipynb, text: "11. The asymptotic variance" }
          - { href: nbs/12_specification.ipynb, text: "12. The paper's specification test" }
          - { href: nbs/13_intervals.ipynb, text: "13. Intervals that cover" }
          - { href: nbs/14_dependence.ipynb, text: "14. Dependence and first steps" }
          - { href: nbs/15_tests.ipynb, text: "15. Testing the specification" }
          - { href: nbs/16_gaussianity.ipynb, text: "16. Testing identification" }
          - { href: nbs/17_wald.ipynb, text: "17. Testing restrictions" }
      - section: "The package and its evidence"
        contents:
          - { href: nbs/18_estimator.ipynb, text: "18. The CFICA class" }
          - { href: nbs/19_baselines.ipynb, text: "19. Baselines" }
          - { href: nbs/20_simulations.ipynb, text: "20. The paper's simulations" }
          - { href: nbs/21_benchmark.ipynb, text: "21. The benchmark" }
          - { href: nbs/22_calibration.ipynb, text: "22. The calibration" }
      - section: "Structural VARs"
        contents:
          - { href: nbs/23_dynamics.ipynb, text: "23. The dynamics of a VAR" }
          - { href: nbs/24_labels.ipynb, text: "24. Scaling and labelling the shocks" }
          - { href: nbs/25_bootstrap.ipynb, text: "25. Bands by the bootstrap" }
          - { href: nbs/26_svar.ipynb, text: "26. The SVAR class" }
          - { href: nbs/27_bands.ipynb, text: "27. Do the bands cover?" }
          - { href: nbs/28_application.ipynb, text: "28. The application" }
          - { href: nbs/29_tutorial.ipynb, text: "29. Tutorial: a monetary SVAR" }
      - section: "Files and commands"
        contents:
          - { href: nbs/30_command_line.ipynb, text: "30. From your own files to a report" }
      - section: "Beside the paper"
        contents:
          - { href: nbs/31_departures.ipynb, text: "31. Where this departs from the paper" }
          - { href: nbs/32_map.ipynb, text: "32. A map of the paper" }
      - reference.md
      - data/sources.md
      - section: Plumbing
        contents: nbs/plumbing/*.ipynb

format:
  html:
    theme: cosmo
    toc: true
    fontsize: 15px
    css: nbs/book.css

ipynb-filters:
  - tools/strip_directives.py
