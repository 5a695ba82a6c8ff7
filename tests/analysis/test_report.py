import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up import NO_RATE, MadeUp, drawn_droplet, nucleation_times, rates

import pottsnuc
from pottsnuc._cli import main
from pottsnuc._pages.tables import with_error


class Parsed(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed((folder / "index.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def report(path, *options):
    folder = path.parent / "out" / "report"
    assert main(["report", str(path), "-o", str(folder), *options]) == 0
    return folder


def test_a_weak_field_report_stands_alone_and_shows_its_warnings(made_up, rng):
    lattices = [[drawn_droplet(lambda z, r=radius: abs(z) < r, 31)] for radius in (4, 5, 6, 7)]
    for q in (2, 3):
        for x in (2, 3, 4, 5):
            droplets = lattices if (q, x) == (2, 5) else ()
            times = rates(rng, 4, np.exp(4 * q * x))
            made_up.ffs(times, lattices=droplets, q=q, field=1 / x, rule="metropolis")
    made_up.ffs(
        rates(rng, 4, 1e20), field=0.1, rule="metropolis", warning="a <b>remark</b>", **NO_RATE
    )
    folder = report(made_up.write(), "--range", "line:q3=3:5")
    page = Parsed(folder)
    assert "a <b>remark</b>" in page.text
    files = {address for address in page.addresses if not address.startswith(("#", "data:"))}
    empty = {path.name for path in folder.glob("*.csv") if pd.read_csv(path).empty}
    assert empty
    assert files == {path.name for path in folder.iterdir()} - {"index.html", *empty}
    for name in (
        "against-q",
        "weak-field-q3-positive-metropolis",
        "droplets-q2-positive-metropolis",
    ):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert list(pd.read_csv(folder / "fits.csv").query("quantity == 'slope'")["from"].dropna()) == [
        2,
        3,
    ]


def test_the_users_text_stays_text(tmp_path):
    comment = "<script>alert(1)</script> $x^$ & é"
    page = Parsed(report(MadeUp(tmp_path / '<i>"a" \udcff.h5').write(comment=comment)))
    assert comment in page.text
    assert '<i>"a" ?.h5' in page.text
    assert not page.tags & {"script", "i"}


def test_odd_points_are_reported_with_what_limits_them(made_up, rng, capsys):
    made_up.direct([], replicas=9, field=0.2)
    made_up.direct([], under_way=[(10**12, -1)], field=0.1, q=255)
    made_up.direct([12], q=255, field=9)
    made_up.direct([], censored=30, estimate="lower bound", lower_bound=90.0, field=0)
    made_up.direct(nucleation_times(rng, 50, 100), estimate="censored", field=0, size=3)
    made_up.direct([], method="ffs", field=0.05, note="no trial got through")
    made_up.direct([], method="fastest", chooser="fastest", replicas=4, field=0.04)
    made_up.trace(2, 0, [0, 12], *np.eye(255, 2))
    made_up.path.with_suffix(".h5.journal").touch()
    page = Parsed(report(made_up.write()))
    errors = capsys.readouterr().err
    for words in (
        "newer results may not be in the",
        "incomplete",
        "reached max_sweeps",
        "no mean for point 5",
    ):
        assert words in page.text
        assert words in errors


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"temperature": 1.5}, "if 1.5 was meant as kT/J, that is T/Tc = 0.661 at q = 2"),
        ({"temperature": 1.5, "start": "disordered"}, None),
    ],
)
def test_times_that_are_not_what_they_seem_raise_an_alarm(made_up, capsys, settings, words):
    made_up.direct([], replicas=1, **settings)
    html = (report(made_up.write()) / "index.html").read_text("utf-8")
    shown = re.findall('<p class="alarm">(.*)</p>', html)
    said = re.findall("warning: (.*)", capsys.readouterr().err)
    assert [words in text for text in shown + said] == ([True, True] if words else [])


def test_a_scan_of_sizes_is_drawn_against_the_size(made_up):
    for size in (10, 20, 40):
        made_up.direct([10**6 // size**2, 10**5 // size**2], size=size)
    assert [path.name for path in report(made_up.write()).glob("*.png")] == ["scan-size-1.png"]


def test_a_foreign_file_gets_one_line_and_status_2_and_nothing_is_written(tmp_path):
    (tmp_path / "notes.h5").write_text("q = 3")
    command = [
        sys.executable,
        "-m",
        "pottsnuc",
        "report",
        tmp_path / "notes.h5",
        "-o",
        tmp_path / "out",
    ]
    result = subprocess.run(
        command, capture_output=True, text=True, cwd=Path(pottsnuc.__path__[0]).parent
    )
    assert result.returncode == 2
    assert result.stderr.count("\n") == 1
    assert "notes.h5 is damaged or is not a campaign file" in result.stderr
    assert not (tmp_path / "out").exists()


def test_an_output_that_is_a_file_is_refused_and_kept(made_up, capsys):
    path = made_up.write()
    before = path.read_bytes()
    assert main(["report", str(path), "-o", str(path)]) == 2
    assert f"cannot write to {path}" in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize("text", ["line", "line=1", "line=1,5:2", "lines=1:2", "line=nan:2"])
def test_a_bad_range_is_a_usage_error(text, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["report", "a.h5", "-o", "out", "--range", text])
    assert text.partition("=")[0] in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (6.5502, 0.0312, "6.550 ± 0.031"),
        (19931.5, 314, "19930 ± 310"),
        (2.07e30, 1.1e29, "(2.07 ± 0.11)e30"),
        (42.0, np.nan, "42"),
        (np.nan, np.nan, ""),
    ],
)
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text
