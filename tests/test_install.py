"""The wheel works on its own, outside the checkout."""

from check_install import check


def test_all_three_commands_run_from_the_wheel(tmp_path):
    check(tmp_path, from_git=False)
    assert len(list(tmp_path.glob("*/report.html"))) == 3
