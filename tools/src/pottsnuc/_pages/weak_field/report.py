"""A verdict, a figure and an error for each question that jobs/weak-field.toml asks."""

import pandas as pd

from pottsnuc import theory
from pottsnuc._frames import matching
from pottsnuc._methods.growth.figures import ratio_figure
from pottsnuc._pages.figures.amplitude_figure import against_q_figure
from pottsnuc._pages.opening import new_page
from pottsnuc._pages.page import Page
from pottsnuc._pages.weak_field import figures
from pottsnuc._pages.weak_field.answers import RULE, Answer, seconds_of, weighted_mean
from pottsnuc._pages.words import settings, varying
from pottsnuc._results import weak_field
from pottsnuc._results.results import Results
from pottsnuc._results.weak_field import Limit
from pottsnuc._settings import FAMILY
from pottsnuc._types import Row

_COLUMNS = ["question", "value", "error", "expected", "resolution", "verdict"]


class _Verdicts:
    """Puts each answer at the top of the page and in its section, and keeps it for the table."""

    def __init__(self, page: Page, results: Results) -> None:
        self.page, self.results = page, results
        self.rows: list[Row] = []

    def add(self, question: str, answer: Answer, subject: str, remark: str = "") -> None:
        sentence = (
            f"{question} {answer.verdict.capitalize()}: {subject} {answer.measured}.{remark}"
            f"{answer.remedy}"
        )
        self.page.finding(sentence)
        self.page.text(
            f"{sentence} The smallest deviation that matters is {answer.resolution:.2g}."
        )
        self.rows.append({"question": question, **vars(answer), "verdict": answer.verdict})

    def add_undecided(self, question: str, need: str) -> None:
        sentence = f"{question} Undecided: it needs {need}, as jobs/weak-field.toml has."
        self.page.finding(sentence)
        self.page.text(sentence, "notice")
        self.rows.append({"question": question, "verdict": "undecided"})

    def pooled(self, limits: list[Limit], scales: list[float], *test: float) -> Answer:
        """Average the values, each divided by its scale. `test` is (expected, resolution)."""
        pairs = list(zip(limits, scales, strict=True))
        mean = weighted_mean([a.value / b for a, b in pairs], [a.error / b for a, b in pairs])
        points = pd.concat(limit.points["point"] for limit in limits)
        return Answer(mean[0], mean[1], test[0], test[1], seconds_of(self.results, points))


def weak_field_page(results: Results) -> Page:
    """Return the page with the four verdicts and their figures."""
    with new_page(results, "Weak fields") as page:
        verdicts = _Verdicts(page, results)
        for section in (_slope_ratio, _exponent, _sign_ratio, _droplet):
            section(page, results, verdicts)
    page.heading("The rule")
    page.text(RULE)
    page.table("verdicts", pd.DataFrame(verdicts.rows, columns=_COLUMNS))
    return page


def _slope_ratio(page: Page, results: Results, verdicts: _Verdicts) -> None:
    page.heading("The slope ratio")
    question = "Does R tend to 3?"
    if not (limits := list(weak_field.slope_ratios(results))):
        verdicts.add_undecided(question, "forward flux, and growth in five weak fields")
        return
    answer = verdicts.pooled(limits, [1] * len(limits), 3, weak_field.RATIO_RESOLUTION)
    verdicts.add(question, answer, "its limit is")
    page.text(
        "On an infinite lattice t ∝ (I G)^{−1/3}, so R tends to 3A/(A + B) if G falls as "
        "exp(−B/|h|). The fit is ln G = c + n ln|h| − B/|h| + d|h|."
    )
    page.table("slope-ratio-limits", _fits(limits, "R"))
    if len(results.slope_ratios):
        caption = "The local slope ratio. Lines are 3(A + 3|h|)/(A + 5|h|), with nothing fitted."
        page.figure("slope-ratio", ratio_figure(results.slope_ratios), caption)
        page.table("slope-ratios", results.slope_ratios)


def _exponent(page: Page, results: Results, verdicts: _Verdicts) -> None:
    page.heading("The prefactor")
    question = "Is b+c 3?"
    if not (limits := list(weak_field.exponents(results))):
        verdicts.add_undecided(question, "rates in four weak fields")
        return
    answer = verdicts.pooled(limits, [1] * len(limits), 3, weak_field.EXPONENT_RESOLUTION)
    verdicts.add(question, answer, "with a term that vanishes with h, it is")
    page.text("The fit is ln L²τ = ln B − (b+c) ln|h| + A/|h| + d|h|, with the Wulff value of A.")
    page.table("exponents", _fits(limits, "b+c"))
    caption = "The fits, with their b+c. For b+c = 3 they are straight lines."
    page.figure("exponent", figures.exponent_figure(limits), caption)


def _sign_ratio(page: Page, results: Results, verdicts: _Verdicts) -> None:
    page.heading("The two signs")
    if not (limits := list(weak_field.sign_ratios(results))):
        verdicts.add_undecided(
            "Does t1/t2 tend to q − 1?", "both signs of three weak fields at q > 2"
        )
        return
    table = _fits(limits, "t1/t2")
    table["with_patches"] = [
        (limit.family["q"] - 1) * weak_field.third_state_factor(limit.family) for limit in limits
    ]
    for limit, patches in zip(limits, table["with_patches"], strict=True):
        others = limit.family["q"] - 1
        both = matching(results.points, {key: limit.family[key] for key in FAMILY if key != "sign"})
        seconds = seconds_of(results, both["point"][both["method"].isin(weak_field.RATE_METHODS)])
        resolution = weak_field.SIGN_RESOLUTION * others
        answer = Answer(limit.value, limit.error, others, resolution, seconds)
        where = settings(limit.family, ["q", *varying(table, FAMILY[2:])])
        remark = f" Third states in the droplet's rim should make it about {patches:.3g}."
        verdicts.add(f"Does t1/t2 tend to q − 1 at {where}?", answer, "it tends to", remark)
    page.text("t1 is the wait at h > 0, and t2 at h < 0. The fit is ln(t1/t2) = ln r + d|h|.")
    page.table("sign-ratios", table)
    caption = "The ratio, and its extrapolation to h = 0 with a band of one error."
    page.figure("sign-ratio", figures.sign_figure(limits), caption)


def _droplet(page: Page, results: Results, verdicts: _Verdicts) -> None:
    page.heading("The amplitude and the shape")
    question = "Is A that of theory?"
    if not (limits := list(weak_field.amplitudes(results))):
        verdicts.add_undecided(question, "rates in four weak fields")
        return
    wulff = [weak_field.amplitude_of(limit.family) for limit in limits]
    answer = verdicts.pooled(limits, wulff, 1, weak_field.AMPLITUDE_RESOLUTION)
    verdicts.add(question, answer, "its ratio to the Wulff value is")
    page.text("The fit is ln L²τ = ln B − 3 ln|h| + A/|h| + d|h|.")
    circle = [theory.circle_amplitude(one.family["q"], one.family["temperature"]) for one in limits]
    table = _fits(limits, "A").assign(wulff=wulff, circle=circle)
    page.table("amplitudes", table)

    droplets = weak_field.largest_droplets(results)
    shapes = droplets[[*FAMILY, "squareness", "squareness_error", "wulff_squareness"]]
    question = "Is the shape that of theory?"
    if droplets.empty:
        verdicts.add_undecided(question, "critical droplets of 20 sites or more")
    else:
        excess = droplets["squareness"] - droplets["wulff_squareness"]
        mean = weighted_mean(list(excess), list(droplets["squareness_error"]))
        seconds = seconds_of(results, droplets["point"])
        answer = Answer(*mean, 0, weak_field.SQUARENESS_RESOLUTION, seconds)
        verdicts.add(question, answer, "the squareness minus that of the Wulff shape is")
        page.table("shapes", droplets, droplets.drop(columns=["point", "committor"]))
    drawn = table.merge(shapes, "left", FAMILY) if len(shapes) else table.join(shapes.iloc[:, -3:])
    caption = "The amplitude, and the squareness of the largest droplets."
    page.figure("against-q", against_q_figure(drawn), caption)


def _fits(limits: list[Limit], name: str) -> pd.DataFrame:
    rows = []
    for limit in limits:
        fields = limit.points["inverse_field"]
        span = {"from": fields.min(), "to": fields.max()}
        value = {name: limit.value, f"{name}_error": limit.error}
        rows.append({**limit.family, **value, **span, **limit.solution.quality()})
    return pd.DataFrame(rows)
