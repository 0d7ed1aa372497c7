"""Draw the README's picture from the committed audits."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from memgrad_bench.auditing.conclusions import Conclusion

DOCS = Path(__file__).parent
PAPERS = {
    "liu_zheng": "Liu and Zheng: NI",
    "shi_shen": "Shi and Shen: NI",
    "yu_zang_liu": "Yu, Zang and Liu: NG",
    "raydan": "A control, Raydan: NI",
}
MARKS = {
    "reproduced exactly": ("o", "#009e73"),
    "reproduced with a change": ("D", "#0072b2"),
    "inconclusive": ("s", "0.45"),
    "not reproduced": ("^", "#d55e00"),
}
NONE, FAILS = 0.4, 50_000  # where a count of 0 and a failure are drawn
TICKS = {NONE: "0", 10: "10", 100: "100", 1000: "1000", FAILS: "fails"}


def first_count(cells):
    return cells.str.extract(r"^(\d+)")[0].astype(float).fillna(FAILS).clip(lower=NONE)


figure = Figure(figsize=(11, 3.5), layout="constrained")
for axes, (name, title) in zip(figure.subplots(1, len(PAPERS), sharey=True), PAPERS.items(), strict=True):
    audit, found = (
        pd.read_csv(DOCS.parent / "results" / name / file, dtype=str) for file in ("audit.csv", "conclusions.csv")
    )
    handles = [axes.fill_between([0.7, 2e4], [0.35, 1e4], [1.4, 4e4], color="0.9", label="within a factor of 2")]
    words = {row.solver: Conclusion(row.conclusion, row.evidence, row.basis).in_words for row in found.itertuples()}
    for label, (marker, colour) in MARKS.items():
        cells = audit[audit["solver"].map(words) == label]
        x, y = first_count(cells["printed"]), first_count(cells["measured"])
        handles.append(axes.scatter(x, y, s=28, marker=marker, facecolors="none", edgecolors=colour, label=label))
    axes.set(xscale="log", yscale="log", xlim=(0.25, 9e4), ylim=(0.25, 9e4), title=title, xlabel="printed")
    axes.set_xticks(list(TICKS), TICKS.values())
    axes.set_yticks(list(TICKS), TICKS.values())
    axes.minorticks_off()
figure.axes[0].set_ylabel("computed")
figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
figure.savefig(DOCS / "printed_vs_measured.png", dpi=100)
