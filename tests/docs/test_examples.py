"""Runs each page's examples from top to bottom, in a folder laid out like a user's checkout."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from manual import PAGES, TOP, examples, name_of

ONLY_SHOWN = {"text", "json", "csv", "cpp", "cmake", "bibtex", "math", "mermaid"}


def run_shell(code, where):
    command = ["bash", "-e", "-c", code]
    result = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600
    )
    assert result.returncode == 0, f"{where}\n{code}\n{result.stdout}{result.stderr}"
    return result.stdout


def run_examples(text, name):
    variables = {"__name__": "__main__"}
    printed = ""
    for example in examples(text):
        where = f"{name}:{example.line}"
        if example.file:
            Path(example.file).write_text(example.code)
        if example.mark == "output":
            assert example.code in printed, f"{where}: the last command printed\n{printed}"
        if example.skipped or example.language in ONLY_SHOWN:
            continue
        if example.language == "toml":
            Path("example.toml").write_text(example.code)
            run_shell("pottsnuc run example.toml --dry-run -o example.h5", where)
        elif example.file:
            continue
        elif example.language == "sh":
            printed = run_shell(example.code, where)
        elif example.language == "python":
            exec(compile(example.code, where, "exec"), variables)
        else:
            pytest.fail(f"{where}: a block needs sh, python, toml or one of {sorted(ONLY_SHOWN)}")


@pytest.fixture(scope="module")
def q3_file(program, tmp_path_factory):
    file = tmp_path_factory.mktemp("campaign") / "q3.h5"
    options = "--q 3 --size 31 --rule glauber --inverse-fields 0.6:1.0:0.1 --replicas 1000"
    command = ["mpirun", "-np", "2", program, "run", *options.split(), "--traces", "1"]
    subprocess.run([*command, "--seed", "1", "-o", file], check=True, timeout=600)
    return file


@pytest.fixture
def checkout(program, tmp_path, monkeypatch):
    shutil.copytree(TOP / "jobs", tmp_path / "jobs")
    (tmp_path / "build").mkdir()
    (tmp_path / "build/release").symlink_to(program.parent)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{program.parent}:/usr/bin:{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", f"{TOP}/tools/src:{program.parent}/python")
    monkeypatch.setenv("MPLBACKEND", "Agg")
    return tmp_path


def has_examples_to_run(page):
    found = examples(page.read_text())
    return any(not (one.skipped or one.language in ONLY_SHOWN) for one in found)


@pytest.mark.parametrize("page", filter(has_examples_to_run, PAGES), ids=name_of)
def test_the_examples_of_a_page_run(page, checkout, q3_file):
    shutil.copy(q3_file, checkout)
    run_examples(page.read_text(), name_of(page))


@pytest.mark.parametrize(
    "language, code", [("sh", "false\ntrue"), ("python", "assert False"), ("toml", "sise = 31")]
)
def test_a_wrong_example_fails_unless_it_is_marked(language, code, checkout):
    block = f"```{language}\n{code}\n```\n"
    with pytest.raises(AssertionError):
        run_examples(block, "page")
    run_examples(f"<!-- not run: wrong -->\n{block}", "page")


def test_output_that_a_page_shows_must_be_what_the_command_prints(checkout):
    page = "```sh\necho 1\n```\n<!-- output -->\n```text\n{}\n```\n"
    run_examples(page.format(1), "page")
    with pytest.raises(AssertionError):
        run_examples(page.format(2), "page")
