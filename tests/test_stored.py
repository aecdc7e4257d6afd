"""What users pickled with any release still opens, and gives the same answers.

`tools/store.py` wrote the zip files, each under its own release.
"""

import contextlib
import io
import pickle
import pkgutil
import subprocess
import sys
import zipfile
from functools import cache
from importlib import import_module
from pkgutil import resolve_name

import numpy as np
import pytest
from numpy.testing import assert_allclose
from public import exported
from store import FOLDER, cases, computed, held

import cfica
from cfica._base.stored import FORMAT, KINDS

pytestmark = pytest.mark.filterwarnings("ignore")  # Many of the cases are doubtful on purpose.
RELEASES = {path.stem: zipfile.ZipFile(path) for path in sorted(FOLDER.glob("*.zip"))}
# Matplotlib reads no other version's pickles, so only the class of a figure can be checked.
FILES = [
    (release, name)
    for release, archive in RELEASES.items()
    for name in archive.namelist()
    if not name.endswith("answers") and not name.startswith("figure")
]


@cache
def fresh(case):
    return cases()[case]()


def same(found, expected, rtol=1e-6):
    if isinstance(expected, str) or isinstance(found, str):
        return isinstance(found, str) and found == expected
    return found.shape == expected.shape and np.allclose(found, expected, rtol, 1e-9, True)


@pytest.mark.parametrize(("release", "name"), sorted(FILES, key=lambda file: file[1]))
def test_what_a_release_stored_opens_whole(release, name):
    case, archive = name.partition("/")[0], RELEASES[release]
    item, expected = (pickle.loads(archive.read(part)) for part in (name, f"{case}/answers"))
    found = held(item)
    assert [key for key, value in expected["held"].items() if not same(found[key], value)] == []
    if not expected["computed"]:
        return
    # Errors and tests are computed on request, and later releases correct them. So they must be
    # those of a fresh fit, or near them if the estimate itself has been corrected.
    ours, theirs = (computed(one, thorough=False) for one in (item, fresh(case)))
    if all(same(value, found[key]) for key, value in held(fresh(case)).items()):
        assert [key for key in theirs if not same(ours[key], theirs[key], 1e-3)] == []
    else:
        assert 0.5 <= (np.nansum(ours["errors"]) + 1e-9) / (np.nansum(theirs["errors"]) + 1e-9) <= 2


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize(
    "case", ["svar_relabelled", "svar_log", "svar_regimes", "svar_instruments"]
)
def test_a_stored_svar_remembers_how_it_was_fitted(release, case):
    if (release, f"{case}/new") in FILES:
        found = computed(pickle.loads(RELEASES[release].read(f"{case}/new")))
        expected = computed(fresh(case))
        assert_allclose(found["width of irf"], expected["width of irf"], rtol=0.2)
        assert_allclose(found["other variants"], expected["other variants"], atol=0.2)


def contents(stored):
    """The package's classes that a pickle names, and the kinds of record that it holds."""
    names = set()

    class Reader(pickle._Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            if module.startswith("cfica") and isinstance(found, type):
                names.add(found)
            return found

    reader = Reader(io.BytesIO(stored))
    with contextlib.suppress(AttributeError):  # A figure's contents, after its class.
        reader.load()
    records = (item for item in reader.memo.values() if type(item) is dict)
    return names, {record["cfica kind"] for record in records if "cfica kind" in record}


def public_classes():
    items = (item for names in exported().values() for item in names.values())
    return {item for item in items if isinstance(item, type)}


def test_every_class_that_can_be_pickled_is_in_a_stored_file():
    found = [contents(z.read(name)) for z in RELEASES.values() for name in z.namelist()]
    classes, kinds = (set().union(*part) for part in zip(*found, strict=True))
    records = {resolve_name(f"cfica.{KINDS[kind]}") for kind in KINDS.keys() - kinds}
    assert (public_classes() | records) - classes == set()
    for case in cases():
        assert contents(pickle.dumps(fresh(case)))[0] - classes == set(), case


def test_a_model_is_stored_as_plain_data():
    records = {resolve_name(f"cfica.{place}") for place in KINDS.values()}
    for case in cases():
        assert contents(pickle.dumps(fresh(case)))[0] & records == set(), case
    # A new kind of fit, tuning or identification needs a kind of its own, even if no case makes it.
    for module in pkgutil.walk_packages(cfica.__path__, "cfica."):
        if not module.name.endswith(("__main__", "_modidx")):
            import_module(module.name)
    heirs = {heir for one in records for heir in one.__subclasses__() if "cfica" in heir.__module__}
    bases = {heir for heir in heirs if heir.__name__.startswith("_")}  # They have no instances.
    assert heirs - bases - records - public_classes() == set()


def test_a_later_format_is_refused_with_the_remedy():
    with pytest.raises(ValueError, match="Upgrade cfica"):
        cfica.CFICA().__setstate__({"cfica format": FORMAT + 1})


def test_this_version_is_stored():
    assert cfica.__version__ in RELEASES


def answers(kept):
    """What a user would ask of each stored object."""
    found = {}
    for method in ("pairwise", "cgmm"):
        ica = kept[method]
        found[method, "sources"] = ica.transform(kept["sensors"])
        found[method, "errors"] = ica.standard_errors()
        found[method, "test"] = ica.specification_test().statistic
    svar = kept["svar"]
    found["impact"], found["impact_se"] = svar.impact, svar.impact_se
    found["irf"], found["shocks"] = svar.irf(3).values, svar.shocks
    found["refit"] = kept["model"].fit().coefs
    found["bands"] = kept["responses"].upper
    found["history"] = kept["history"].values
    found["counterfactual"] = kept["counterfactual"].values
    found["tests"] = [test.pvalue for test in kept["tests"]]
    for name, fit in kept.get("fits", {}).items():
        found[name] = [fit.impact, fit.impact_se, fit.irf(3).values[-1]]
    for name, result in kept.get("results", {}).items():
        found[name] = result.values
    if "volatility" in kept:
        found["volatility"] = kept["volatility"].volatility_
        found["paper"] = [kept["paper"].Theta, kept["paper"].standard_errors]
    return found


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.pickle")), ids=lambda path: path.stem)
def test_objects_that_were_stored_together_open_whole(path):
    kept, expected = pickle.loads(path.read_bytes())
    found = answers(kept)
    for name, value in expected.items():
        ours = found[name]
        if name in kept.get("fits", ()):  # The impact matrix, its errors, and a response.
            assert_allclose(ours[::2], value[::2], rtol=1e-5, atol=1e-9)
            ours, value = ours[1], value[1]
        elif name == "paper" or not (name == "impact_se" or name[-1] == "errors"):
            assert_allclose(ours, value, rtol=1e-5, atol=1e-9, err_msg=str(name))
            continue
        # Releases correct standard errors: those of 0.1.0 were too small, by up to a half.
        assert 0.8 < np.sum(np.asarray(ours)) / np.sum(np.asarray(value)) < 2, name
    plotted = [kept[name] for name in ("responses", "history", "counterfactual")]
    for result in [*plotted, *kept.get("results", {}).values()]:
        assert len(result.to_frame()) and result.plot().axes
    assert "policy" in kept["summary"].as_text()


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
@pytest.mark.skipif(np.__version__ < "2", reason="this file was written with NumPy 2")
def test_the_other_methods_of_the_first_release_open():
    kept = pickle.loads((FOLDER / "other_methods" / "0.1.0.pickle").read_bytes())
    for name, ica in kept["models"].items():
        sources = ica.transform(kept["sensors"][ica.feature_names_in_])
        assert_allclose(sources, kept["sources"][name])
        assert ica.summary().as_text()
    assert_allclose(kept["svar"].shocks, kept["shocks"])
    assert kept["svar"].summary().as_text()
    assert isinstance(kept["warning"], cfica.InferenceWarning)


def test_the_pairwise_svar_gives_the_estimate_of_the_first_release():
    # Long and logistic, where `CFICA` would take both of its shortcuts.
    y = np.random.default_rng(0).logistic(size=(1500, 2)) @ [[1, 0.5], [-0.3, 1]]
    first = [[1.7936876, -0.6576296], [0.9174525, 1.7904893]]
    assert_allclose(cfica.SVAR(y, 1).fit("pairwise").impact, first, atol=1e-6)


def test_a_stored_file_opens_before_cfica_is_imported():
    code = "import pickle; pickle.loads(b'ccfica._plumbing.summary\\nSummary\\n.')"
    subprocess.run([sys.executable, "-c", code], check=True)
