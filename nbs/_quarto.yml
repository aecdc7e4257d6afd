project:
  type: book
  output-dir: ../_site

book:
  title: cfica
  subtitle: Independent components from characteristic functions
  search: true
  page-navigation: true
  chapters:
    - index.ipynb
    - notation.ipynb
    - part: "The paper"
      chapters:
        - theory/01_identification.ipynb
        - theory/02_projections.ipynb
        - theory/03_criteria.ipynb
        - theory/04_integrals.ipynb
        - theory/05_efficient.ipynb
        - theory/06_variance.ipynb
        - theory/07_specification.ipynb
        - theory/08_paper_measure.ipynb
        - theory/09_interface.ipynb
        - replication/01_baselines.ipynb
        - replication/02_simulations.ipynb
        - var/01_dynamics.ipynb
        - var/02_labels.ipynb
        - var/03_bootstrap.ipynb
        - replication/03_application.ipynb
        - replication/04_departures.ipynb
        - replication/05_map.ipynb
    - part: "The pairwise form"
      chapters:
        - pairwise/01_equations.ipynb
        - pairwise/02_scan.ipynb
        - pairwise/03_tails.ipynb
        - pairwise/04_lattices.ipynb
        - pairwise/05_search.ipynb
        - pairwise/06_many.ipynb
        - pairwise/07_rounding.ipynb
        - volatility/00_assessment.ipynb
        - volatility/01_scales.ipynb
        - volatility/02_estimator.ipynb
        - temporal/01_estimator.ipynb
    - part: "Inference"
      chapters:
        - inference/01_intervals.ipynb
        - inference/02_long_run.ipynb
        - inference/03_independence.ipynb
        - inference/04_gaussianity.ipynb
        - inference/05_wald.ipynb
        - inference/06_heteroskedasticity.ipynb
        - inference/07_mean.ipynb
        - inference/08_autocorrelation.ipynb
        - inference/09_sphericity.ipynb
        - inference/10_noise.ipynb
        - inference/11_spectra.ipynb
        - identify/01_zeros.ipynb
        - identify/02_likelihood.ipynb
        - identify/03_score.ipynb
        - identify/04_best_rotation.ipynb
        - identify/05_zero_tests.ipynb
        - identify/06_robust_set.ipynb
        - identify/07_robust_bands.ipynb
        - identify/08_sign_draws.ipynb
        - identify/09_sign_test.ipynb
    - part: "Use"
      chapters:
        - estimator/01_model.ipynb
        - eeg/01_blinks.ipynb
        - svar/01_model.ipynb
        - svar/02_tutorial.ipynb
        - svar/07_pandemic.ipynb
        - var/04_resampling.ipynb
        - var/06_weighted.ipynb
        - var/05_forecasts.ipynb
        - svar/03_variants.ipynb
        - svar/04_draws.ipynb
        - svar/05_projections.ipynb
        - svar/06_granger.ipynb
        - tables/01_reading.ipynb
        - commands/01_command_line.ipynb
        - cases/01_blanchard_quah.ipynb
        - cases/02_kilian.ipynb
        - cases/03_gertler_karadi.ipynb
        - cases/04_gourieroux.ipynb
        - cases/05_jarocinski.ipynb
        - cases/06_uhlig.ipynb
        - cases/07_blanchard_perotti.ipynb
    - part: "Evidence"
      chapters:
        - studies/01_accuracy.ipynb
        - studies/02_levels.ipynb
        - studies/03_bands.ipynb
        - studies/04_volatility.ipynb
        - studies/05_weak.ipynb
        - studies/06_restrictions.ipynb
        - studies/07_tests.ipynb
        - studies/08_lags.ipynb
  appendices:
    - reference.ipynb
    - changes.ipynb
    - sources.ipynb
    - bibliography.ipynb
    - part: "Shared plumbing"
      chapters:
        - package.ipynb
        - base/checks.ipynb
        - base/cluster.ipynb
        - base/figure.ipynb
        - base/frames.ipynb
        - base/hypothesis.ipynb
        - base/latex.ipynb
        - base/laws.ipynb
        - base/parallel.ipynb
        - base/stored.ipynb
        - base/summary.ipynb
        - base/text.ipynb
        - base/types.ipynb
        - base/writing.ipynb
    - part: "Plumbing of the paper"
      chapters:
        - theory/arguments.ipynb
        - theory/low_rank.ipynb
        - theory/package.ipynb
        - replication/data.ipynb
        - replication/downloads.ipynb
        - replication/package.ipynb
        - replication/series.ipynb
    - part: "Plumbing of the estimators"
      chapters:
        - pairwise/blocks.ipynb
        - pairwise/kernels.ipynb
        - temporal/filters.ipynb
        - inference/factors.ipynb
        - inference/findings.ipynb
        - inference/nulls.ipynb
        - methods/covariance.ipynb
        - methods/findings.ipynb
        - methods/fit_tests.ipynb
        - methods/method.ipynb
        - methods/pairwise.ipynb
        - methods/paper.ipynb
        - methods/reduction.ipynb
        - methods/solution.ipynb
        - methods/table.ipynb
        - methods/temporal.ipynb
        - estimator/plots.ipynb
        - estimator/summary.ipynb
        - eeg/samples.ipynb
        - eeg/verdicts.ipynb
        - eeg/fitting.ipynb
        - eeg/package.ipynb
    - part: "Plumbing of the SVAR"
      chapters:
        - var/future.ipynb
        - var/gaps.ipynb
        - var/lag_errors.ipynb
        - var/lags.ipynb
        - var/prior.ipynb
        - var/reduced_form.ipynb
        - var/regression.ipynb
        - var/sample.ipynb
        - var/specification.ipynb
        - identify/by_signs.ipynb
        - identify/conditions.ipynb
        - identify/errors.ipynb
        - identify/findings.ipynb
        - identify/fitting.ipynb
        - identify/identification.ipynb
        - identify/imposed.ipynb
        - identify/shock_labels.ipynb
        - identify/signs.ipynb
        - identify/tie.ipynb
        - svar/bands.ipynb
        - svar/estimation.ipynb
        - svar/findings.ipynb
        - svar/forecasts.ipynb
        - svar/horizons.ipynb
        - svar/impact_tests.ipynb
        - svar/limits.ipynb
        - svar/outcomes.ipynb
        - svar/outputs.ipynb
        - svar/paths.ipynb
        - svar/plots.ipynb
        - svar/reduced_summary.ipynb
        - svar/restriction_tests.ipynb
        - svar/results.ipynb
        - svar/robust.ipynb
        - svar/sensitivity.ipynb
        - svar/signed.ipynb
        - svar/structure.ipynb
        - svar/summary.ipynb
    - part: "Plumbing of files and commands"
      chapters:
        - dates/calendars.ipynb
        - dates/matching.ipynb
        - dates/rows.ipynb
        - dates/time_index.ipynb
        - tables/across.ipynb
        - tables/body.ipynb
        - tables/dates.ipynb
        - tables/headers.ipynb
        - tables/keys.ipynb
        - tables/layout.ipynb
        - tables/numbers.ipynb
        - tables/numeric_dates.ipynb
        - tables/read.ipynb
        - tables/row_index.ipynb
        - tables/series.ipynb
        - tables/sheets.ipynb
        - tables/stacked.ipynb
        - tables/text.ipynb
        - tables/workbooks.ipynb
        - commands/application.ipynb
        - commands/cli.ipynb
        - commands/columns.ipynb
        - commands/flags.ipynb
        - commands/ica.ipynb
        - commands/joining.ipynb
        - commands/recordings.ipynb
        - commands/report.ipynb
        - commands/reproduce.ipynb
        - commands/schemes.ipynb
        - commands/signals.ipynb
        - commands/svar.ipynb
        - commands/svar_findings.ipynb
        - commands/svar_report.ipynb
    - part: "Plumbing of the studies"
      chapters:
        - studies/band_study.ipynb
        - studies/benchmark.ipynb
        - studies/calibration.ipynb
        - studies/calibration_designs.ipynb
        - studies/diagnostic_study.ipynb
        - studies/draw_speed.ipynb
        - studies/lag_designs.ipynb
        - studies/lag_study.ipynb
        - studies/eeg_study.ipynb
        - studies/elasticity_study.ipynb
        - studies/granger_study.ipynb
        - studies/likelihoods.ipynb
        - studies/long_run_study.ipynb
        - studies/noise_study.ipynb
        - studies/paper_study.ipynb
        - studies/projection_study.ipynb
        - studies/restriction_study.ipynb
        - studies/results.ipynb
        - studies/rounding_study.ipynb
        - studies/sign_study.ipynb
        - studies/speed_study.ipynb
        - studies/temporal_study.ipynb
        - studies/volatility_designs.ipynb
        - studies/volatility_study.ipynb
        - studies/weak_study.ipynb

bibliography: references.bib
link-citations: true
number-depth: 1
ipynb-filters:
  - ../tools/quarto_filter.py
execute:
  enabled: false

format:
  html:
    theme: cosmo
    toc: true
    fontsize: 15px
    css: book.css
    html-math-method: katex
    grid:
      body-width: 860px
