"""Pickle every kind of object that cfica gives its users, with the answers that each gives.

python tools/store.py [NAME]    # writes tests/stored/NAME.zip; NAME is the version by default

Run it on the commit to be released, with the oldest supported Python and libraries, whose pickles
the newer ones read. It makes public calls only, so it runs with any release on `PYTHONPATH`.

The tests compare a stored object with the same case made afresh. So add cases, and change none.
"""

import pickle
import re
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from joblib.externals.loky.process_executor import TerminatedWorkerError

import cfica

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "stored"
DRAWS = 10
Cases = dict[str, Callable[[], Any]]
Answers = dict[str, Any]

# The data. NumPy promises that RandomState's streams never change, and not so for Generator's.


def mixed(sources: Any) -> Any:
    n = sources.shape[1]
    mixing = np.eye(n) + np.random.RandomState(1).uniform(-0.7, 0.7, (n, n)) / np.sqrt(n)
    return sources @ mixing.T + np.arange(n)


def draw(law: str, rows: int, n: int, *parameters: float) -> Any:
    return getattr(np.random.RandomState(0), law)(*parameters, size=(rows, n))


def sensors(n: int = 2, rows: int = 100) -> Any:
    return mixed(draw("exponential", rows, n))


def spoilt() -> Any:
    X = sensors(3, 200)
    X[[20, 90]] = mixed(np.array([[300.0, -400, 350], [-500, 450, 300]]))
    return X


def calm_then_wild(rows: int = 120) -> Any:
    return np.where(np.arange(rows)[:, None] < rows // 2, [0.3, 1, 2], [2, 1, 0.4])


def shared_volatility() -> Any:
    sizes = np.exp(np.sin(np.arange(400) / 15))[:, None]
    return mixed(draw("laplace", 400, 25) * sizes).astype(np.float32)


def shocks() -> Any:
    return draw("exponential", 120, 3) - 1


def economy(volatility: Any = 1) -> pd.DataFrame:
    y = mixed(shocks() * volatility)
    for t in range(1, len(y)):
        y[t] += np.array([[0.5, 0.1, 0], [0.1, 0.4, -0.2], [0.2, 0.1, 0.3]]) @ y[t - 1]
    dates = pd.date_range("1990-01-01", periods=len(y), freq="MS")
    return pd.DataFrame(y, dates, ["output", "prices", "rate"])


def proxy() -> pd.Series:
    """An instrument for the third shock, which starts late."""
    return pd.Series(shocks()[:, 2] + np.cos(np.arange(120)), economy().index).iloc[15:]


# The objects.


def ica(data: Callable[[], Any], *arguments: Any, **options: Any) -> Callable[[], Any]:
    return lambda: cfica.CFICA(*arguments, **options).fit(data())


def svar(*arguments: Any, volatility: Any = 1, **options: Any) -> Callable[[], Any]:
    return lambda: cfica.SVAR(economy(volatility), 1).fit(*arguments, **options)


def labelled_ica() -> Any:
    """With what scikit-learn, and a user, may add to an estimator."""
    model: Any = cfica.CFICA().set_output(transform="pandas")
    model.note = "left and right"
    return model.fit(pd.DataFrame(sensors(), columns=["left", "right"]))


def broken_down() -> Any:
    """A fit whose solver meets a singular matrix, at the first that it inverts."""
    failures, invert = [np.linalg.LinAlgError("Singular matrix")], np.linalg.inv

    def fail_once(matrix: Any) -> Any:
        if failures:
            raise failures.pop()
        return invert(matrix)

    with mock.patch("numpy.linalg.inv", fail_once):
        return cfica.CFICA().fit(sensors())


def with_exog() -> Any:
    data = economy()
    return cfica.SVAR(data, "bic", "ct", pd.DataFrame({"may": data.index.month == 5}, data.index))


def from_statsmodels() -> Any:
    from statsmodels.tsa.api import VAR

    return cfica.SVAR(VAR(economy()).fit(2)).fit("pairwise")


@cache
def plain() -> Any:
    return svar("pairwise")()


def warning() -> Warning | str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cfica.CFICA().fit(mixed(draw("normal", 100, 2))).standard_errors()
    return next(w.message for w in caught if w.category is cfica.InferenceWarning)


def raised(call: Callable[[], Any]) -> Exception:
    try:
        call()
    except Exception as error:
        return error
    raise AssertionError("The call was to fail.")


def read(**options: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        economy().head(6).to_csv(path := Path(folder) / "economy.csv")
        return cfica.read_table(path, **options)


def figure() -> Any:
    """An empty one: its contents are Matplotlib's, which reads no other version's pickles."""
    shown = plain().irf(1).plot(variables="output", shocks=0)
    shown.clear()
    return shown


def functions() -> dict[str, Any]:
    """The public functions, which a `partial` or a pipeline may hold."""
    packages = [name for name in ("theory", "replication", "eeg") if hasattr(cfica, name)]
    modules = [cfica, *(import_module(f"cfica.{name}") for name in packages)]
    found = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in modules
        for name in getattr(module, "__all__", ["fit_ica"])
    }
    return {name: item for name, item in found.items() if not isinstance(item, type)}


def since_0_1() -> Cases:
    return {
        "ica": ica(partial(sensors, 3)),
        "ica_unfitted": lambda: cfica.CFICA(2, method="cgmm", alpha=0.01, random_state=3),
        "ica_generator": lambda: cfica.CFICA(method="log", random_state=np.random.default_rng(3)),
        "ica_labelled": labelled_ica,
        "ica_one_component": ica(sensors, 1),
        "ica_one_sensor": ica(partial(sensors, 1), method="cgmm"),
        "ica_fewer_components": ica(partial(sensors, 4), 2),
        "ica_many": ica(partial(sensors, 25, 400)),
        "ica_logistic": ica(lambda: mixed(draw("logistic", 1500, 2))),
        "ica_lattice": ica(lambda: mixed(draw("binomial", 150, 2, 2, 0.3))),
        "ica_sparse": ica(lambda: mixed(draw("laplace", 200, 2) * (draw("random", 200, 2) < 0.2))),
        "ica_outliers": ica(spoilt),
        "ica_float32": ica(lambda: sensors().astype(np.float32)),
        "ica_tuned": ica(sensors, bandwidth=0.8, alpha=0.01, max_iter=50, tol=0.001),
        "ica_unconverged": ica(sensors, method="cgmm", max_iter=1),
        "ica_broken_down": broken_down,
        "ica_cgmm": ica(sensors, method="cgmm"),
        "ica_cgmm_tuned": ica(sensors, method="cgmm", bandwidth=1.5, alpha=0.01, n_starts=1),
        "ica_unweighted": ica(sensors, method="unweighted"),
        "ica_log": ica(sensors, method="log"),
        "svar_unfitted": with_exog,
        "svar": svar("pairwise"),
        "svar_cgmm": lambda: cfica.SVAR(economy().iloc[:80, :2], 1).fit("cgmm", n_starts=1),
        "svar_unweighted": lambda: cfica.SVAR(economy().iloc[:80, :2], 1).fit("unweighted"),
        "svar_log": lambda: cfica.SVAR(economy().iloc[:80, :2], 1).fit("log"),
        "svar_no_lags": lambda: cfica.SVAR(sensors(), 0).fit("pairwise", bandwidth=0.8),
        "svar_exog": lambda: with_exog().fit("pairwise", normalization="unit_norm"),
        "svar_periods": lambda: cfica.SVAR(economy().to_period(), 1).fit("pairwise"),
        "svar_statsmodels": from_statsmodels,
        "svar_hac": svar("pairwise", cov_type="hac"),
        "svar_relabelled": lambda: svar("pairwise", normalization="unit_effect")().relabel(
            ["policy", "supply", "demand"], order=[2], flip=[1], unit_effect_on={0: "prices"}
        ),
        "responses": lambda: plain().irf(3),
        "responses_bands": lambda: plain().irf(3, cumulative=["rate"], draws=10, level=0.68),
        "variance_shares": lambda: plain().fevd(3, draws=10, bands="simultaneous"),
        "history": lambda: plain().historical_decomposition(),
        "counterfactual": lambda: plain().counterfactual(2, start="1995-01-01"),
        "specification_test": lambda: plain().specification_test(),
        "identification_test": lambda: plain().identification_test(),
        "recursive_test": lambda: plain().recursive_test(),
        "summary_ica": lambda: labelled_ica().summary(),
        "summary_svar": lambda: plain().summary(),
        "table": read,
        "warning": warning,
        "figure": figure,
        "functions": functions,
    }


def application_data() -> Any:
    """Simulated, since the application's own series are other people's."""
    names = ["Activity shock", "Oil shock", "Stock shock"]
    return cfica.replication.ApplicationData(
        economy(), names, (1990, 1995), "stand-in", "Simulated data", ["Nothing was read."]
    )


def lose_worker(eta: Any, rng: Any) -> None:
    raise TerminatedWorkerError("What joblib raises when a worker is killed.")


def since_0_2() -> Cases:
    theory, replication, changing = cfica.theory, cfica.replication, calm_then_wild()
    instruments = {"policy": proxy()}
    partly = svar("covariance", instruments=instruments)
    return {
        "ica_share": ica(partial(sensors, 4), 0.7),
        "ica_many_dependent": ica(shared_volatility),
        "ica_volatility": ica(lambda: mixed(shocks() * changing), method="volatility"),
        "ica_volatility_constant": ica(sensors, method="volatility"),
        "ica_volatility_one": ica(lambda: mixed(shocks() * changing), 1, method="volatility"),
        "ica_regimes": ica(lambda: mixed(shocks() * changing), method="volatility", regimes=[60]),
        "svar_auto": svar(),
        "svar_auto_volatility": svar(volatility=changing),
        "svar_regimes": svar(volatility=changing, regimes="1995-01-01"),
        "svar_zeros": svar("pairwise", zeros=[("output", "rate shock")]),
        "svar_long_run_zeros": svar("pairwise", long_run_zeros=[("output", 1)], cov_type="hac"),
        "svar_instruments": svar("pairwise", instruments=instruments),
        "svar_volatility_zeros": svar("volatility", volatility=changing, zeros=[("output", 2)]),
        "svar_recursive": svar("covariance", zeros="lower triangular"),
        "svar_long_run": svar("covariance", long_run_zeros="lower triangular"),
        "svar_partly_identified": partly,
        "responses_robust": lambda: svar("pairwise")().irf(2, draws=20, robust=True),
        "responses_unidentified": lambda: partly().irf(3),
        "forecast": lambda: plain().forecast(3, draws=10),
        "forecast_conditional": lambda: plain().forecast(3, conditions={"rate": [3, 3]}, draws=0),
        "sensitivity": lambda: plain().sensitivity(2, draws=10, methods=["volatility"]),
        "paper": lambda: theory.fit_cgmm(sensors()),
        "paper_measure": lambda: theory.fit_cgmm(sensors(2, 60), "paper"),
        "paper_test": lambda: theory.fit_cgmm(sensors(2, 60)).specification_test(),
        "baseline": lambda: replication.jade(sensors()),
        "application_data": application_data,
        "application": lambda: replication.run_application(application_data(), lags=1, draws=2),
        "no_such_frequency": lambda: raised(partial(read, frequency="annual")),
        "worker_lost": lambda: raised(
            partial(replication.run_simulations, 2, methods={"lost": lose_worker}, progress=False)
        ),
    }


def with_gaps() -> Any:
    data = economy()
    data.iloc[40, 0] = np.nan
    return cfica.SVAR(data, 1, exclude=data.index[[20, 21]], missing="fill").fit(shrinkage=0.2)


def of_a_recording() -> Any:
    import mne

    from cfica.eeg import fit_ica

    info = mne.create_info(["Fz", "Cz"], 100, "eeg")
    raw = mne.io.RawArray(sensors(2, 300).T, info, verbose="error")
    return fit_ica(raw, return_model=True, verbose="error")[1]


def since_0_3() -> Cases:
    return {
        "ica_of_a_recording": of_a_recording,
        "svar_signs": svar("pairwise", signs={"policy": {"rate": "+", "output": "-"}}),
        "svar_signs_and_zeros": svar("pairwise", signs={2: {"rate": "+"}}, zeros=[(0, 2)]),
        "svar_credible": svar("covariance", signs={"policy": {"rate": ("+", range(2))}}),
        "svar_tied": svar("pairwise", dynamics="weighted", long_run_zeros=[("output", 1)]),
        "svar_elasticities": svar("pairwise", elasticities={("rate", "output"): 0.5}),
        "svar_weighted": svar(dynamics="weighted", shrinkage="auto"),
        "svar_gaps": with_gaps,
        "ica_temporal": lambda: cfica.CFICA(method="temporal").fit(economy(), lengths=[50, 70]),
    }


def cases() -> Cases:
    """What makes each object, for the release that is imported."""
    found = since_0_1() | ({} if cfica.__version__ == "0.1.0" else since_0_2())
    return found | ({} if cfica.__version__ in ("0.1.0", "0.2.0") else since_0_3())


# The answers: words, and flat arrays of numbers, which every version of every library reads.


def attributes(item: Any) -> dict[str, Any]:
    """The public fields and properties, but for those that `computed` asks for."""
    is_fit = hasattr(item, "impact") or hasattr(item, "covariance")
    skipped = ("impact_se", "standard_errors", "volatility") if is_fit else ()
    names = [name for name in dir(item) if name[0] != "_" and name not in skipped]
    found = {name: getattr(item, name, dir) for name in names}
    return {name: value for name, value in found.items() if not callable(value)}


def flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    parts: dict[Any, Any]
    if isinstance(value, pd.DataFrame):
        parts = {"index": value.index, "columns": value.columns, "attrs": value.attrs}
        parts |= {j: value.iloc[:, j].to_numpy() for j in range(value.shape[1])}
    elif isinstance(value, dict):
        parts = value
    elif type(value).__module__.startswith("cfica"):
        parts = attributes(value)
    else:
        yield name, plainly(value)
        return
    for key, part in parts.items():
        yield from flattened(f"{name}.{key}".lstrip("."), part)


def plainly(value: Any) -> Any:
    """Numbers as an array, and all else as words. Of many entries, 64 are kept."""
    if isinstance(value, np.random.Generator):
        return str(value.bit_generator.state)
    entries = np.array(list(value) if isinstance(value, pd.Index) else value)
    if entries.dtype.kind == "M":
        entries = entries.astype("M8[s]")
    if entries.size > 64:
        entries = entries.ravel()[np.linspace(0, entries.size - 1, 64).astype(int)]
    if entries.dtype.kind in "biuf":
        return entries.astype(float)
    return " | ".join(map(str, entries.ravel()))


def held(item: Any) -> Answers:
    """What the object holds, or derives from that by algebra. No release may change it."""
    found: Answers
    if isinstance(item, BaseException):
        bases = [kind.__name__ for kind in type(item).__mro__ if kind.__module__ == "builtins"]
        found = {"message": str(item), "bases": dict.fromkeys(bases, True)}
    elif isinstance(item, dict):
        found = dict.fromkeys(item, True)
    elif isinstance(item, pd.DataFrame):
        found = {"table": item}
    elif hasattr(item, "savefig"):
        found = {"size": item.get_size_inches()}
    elif isinstance(item, cfica.SVAR):
        fit = item.fit("pairwise")
        found = {"coefs": fit.coefs, "residuals": fit.residuals}
    else:
        found = attributes(item)
    if hasattr(item, "mixing_"):
        X = np.cos(np.arange(3 * len(item.mean_))).reshape(3, -1)
        if hasattr(item, "feature_names_in_"):
            X = pd.DataFrame(X, columns=item.feature_names_in_)
        found["transform"] = item.transform(X)
        found["inverse_transform"] = item.inverse_transform(found["transform"])
    if hasattr(item, "impact"):
        found["irf"], found["fevd"] = item.irf(3), item.fevd(3)
        found["history"] = item.historical_decomposition()
        found["counterfactual"] = item.counterfactual(0)
        if hasattr(item, "forecast"):
            found["forecast"] = forecast(item, draws=0)
        if getattr(item, "method", None) == "volatility":
            found["volatility"] = item.volatility
    if hasattr(item, "to_frame"):
        found["to_frame"] = {key: column.to_numpy() for key, column in item.to_frame().items()}
    return dict(flattened("", found))


def forecast(fit: Any, **options: Any) -> Any:
    try:
        return fit.forecast(2, **options)
    except ValueError:  # It has one exogenous regressor, and needs its future.
        return fit.forecast(2, exog=np.zeros((2, 1)), **options)


def computed(item: Any, thorough: bool = True) -> Answers:
    """What is estimated on request, which a later release may correct. `thorough` adds the slow.

    The first word of a key gives its kind: "errors", "width", "pvalue" or "other".
    """
    found: Answers = {}
    tests = ["specification_test", "identification_test"]
    if hasattr(item, "mixing_"):
        found["errors"] = item.standard_errors()
        tests = tests if 1 < len(item.components_) < 10 else []
        if thorough and tests and item.converged_:
            resampled = item.standard_errors(cov_type="bootstrap", draws=DRAWS)
            found["width of the bootstrap"] = np.mean(np.asarray(resampled))
    elif hasattr(item, "impact"):
        found["errors"] = item.impact_se
        tests.append("autocorrelation_test")
        found |= resampled_and_refitted(item) if thorough else {}
    elif hasattr(item, "covariance") and not isinstance(item, cfica.CFICA):
        found["errors"], tests = item.standard_errors, ["specification_test"]
    else:
        tests = []
    for name in tests:
        test = getattr(item, name)()
        found[f"pvalue of {name}"], found[f"other {name}"] = test.pvalue, test.statistic
    if thorough and tests and hasattr(item, "summary"):
        found["other verdicts"] = re.sub(r"[^A-Za-z]+", " ", " ".join(item.summary().notes))
    return {name: plainly(value) for name, value in found.items()}


def resampled_and_refitted(fit: Any) -> Answers:
    """The answers of an SVAR for which it must remember how it was fitted."""
    found: Answers = {}
    bands = {"irf": fit.irf(2, draws=DRAWS, progress=False)}
    if hasattr(fit, "forecast"):
        bands["forecast"] = forecast(fit, draws=DRAWS, progress=False)
        variants = fit.sensitivity(1, lags=[], methods=[], draws=2, progress=False)
        found["other variants"] = np.nan_to_num(variants.values)
    for name, band in bands.items():
        found[f"width of {name}"] = np.nanmean(band.upper - band.lower)
        found[f"other {name}"] = np.nanmean([band.lower, band.upper], axis=-1)
    return found


def members(name: str, item: Any) -> Iterator[tuple[str, bytes]]:
    """A case's files. A fit that caches what it computes is stored again after use."""
    new = pickle.dumps(item, 4)
    answers = {"held": held(item), "computed": computed(item)}
    yield f"{name}/answers", pickle.dumps(answers, 4)
    yield f"{name}/new", new
    if answers["computed"] and len(used := pickle.dumps(item, 4)) != len(new):
        yield f"{name}/used", used


def store(path: Path) -> None:
    if path.exists():
        raise SystemExit(f"{path.name} exists. What a release stored is never written again.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        files = [member for name, make in cases().items() for member in members(name, make())]
    with zipfile.ZipFile(path, "x") as archive:
        for name, content in files:
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    store(FOLDER / f"{sys.argv[1] if sys.argv[1:] else cfica.__version__}.zip")
