import pytest
from user import run

SCRIPT = """
PATH=$1/bin:$PATH
source "$1/share/bash-completion/completions/$2"
shift
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
function=$(complete -p "$1" | sed 's/.*-F //; s/ .*//')
"$function" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
echo "${COMPREPLY[@]}"
"""


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("pottsnuc ", "run resume status export merge"),
        ("pottsnuc r", "run resume"),
        ("pottsnuc --v", "--version"),
        ("pottsnuc run --inv", "--inverse-fields"),
        ("pottsnuc run --q 3 --trace", "--traces --trace-every"),
        ("pottsnuc run --rule ", "heat-bath glauber metropolis"),
        ("pottsnuc run --rule = g", "glauber"),
        ("pottsnuc run --dry-run ", ""),
        ("pottsnuc status --", "--help --json"),
        (
            "pottsnuc export a.h5 --table ",
            "points estimates runs nucleation-sites ffs growth ensemble committor free-energy-runs "
            "free-energy large-lattice hysteresis loops rejection-free campaign",
        ),
        ("pottsnuc resume ", ""),
        ("pottsnuc-analyze rep", "report"),
        ("pottsnuc-analyze movie --p", "--point"),
        ("pottsnuc-analyze report --out", "--output"),
    ],
)
def test_completion_offers_what_fits(prefix, typed, offered):
    words = run("bash", "-c", SCRIPT, "bash", prefix, *typed.split(" "))
    assert sorted(words.split()) == sorted(offered.split())
