"""`first plot` and `first report`, through the real gnuplot."""

import base64
import html
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from program import first
from sessions import run, scripted_rig, write
from traces import CR, FLAT, RESTLESS, UR, write_study

NASTY = "<b>&=1+1 \"q\" 'r' `touch x`; @m %s $a_b\\7"


def words_in(svg):
    return ["".join(item.itertext()).strip() for item in ElementTree.fromstring(svg).findall(".//{*}text")]


def plot(*arguments):
    first("plot", *arguments, "-o", "p.svg")
    return words_in(Path("p.svg").read_bytes())


def plotted(*arguments):
    """The tables of numbers that gnuplot is given, by way of a stand-in that prints its input."""
    write("gnuplot", "#!/bin/sh\nexec /bin/cat\n")
    os.chmod("gnuplot", 0o755)
    script = first("plot", *arguments, env={**os.environ, "PATH": "."}).stdout
    return [[list(map(float, line.split())) for line in body.splitlines() if line]
            for body in re.findall(r"<< END\n(.*?)END\n", script, re.S)]


@pytest.mark.parametrize("kind, words", [
    ("learning", ["CRs (%)", "Block of 10 trials", "paired (n = 6)", "probe (n = 6)"]),
    ("means", ["Mean displacement (mm)", "Time from CS onset (ms)", "US", "no US"]),
    ("heatmap", ["Displacement (mm)", "S6"]),
    ("waterfall", ["Trial", "5 mm"]),
    ("latency", ["Response onsets", "CR", "UR"]),
    ("trial", ["Displacement (mm)", "criterion", "onset", "UR peak"]),
])
def test_each_plot_of_trials_has_its_labels_and_works_as_text(kind, words):
    run("delay", TRIALS=20)
    assert set(words + ["Simulated data"]) <= set(plot(kind, "a.first"))
    assert "Simulated data" in first("plot", kind, "a.first", "--subject", "S1").stdout


@pytest.mark.parametrize("kind, word", [("cumulative", "reinforcer"), ("rate", "Responses per minute"), ("raster", "feeder"),
                                        ("irt", "Inter-response time (s)"), ("pauses", "Post-reinforcement pause (s)")])
def test_each_plot_of_responses_has_its_labels_and_works_as_text(kind, word):
    run("fr", REINFORCERS=5)
    assert {word, "lever", "S1, day 1"} <= set(plot(kind, "a.first"))
    assert word in first("plot", kind, "a.first").stdout


@pytest.mark.parametrize("ending, start", [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_ending_chooses_the_format(ending, start):
    first("plot", "heatmap", write_study("s.csv", [{"trace": CR}]), "-o", f"a b'c.{ending}")
    assert Path(f"a b'c.{ending}").read_bytes().startswith(start)


def test_a_learning_curve_is_the_mean_and_standard_error_over_subjects():
    # 100%, 50% and 0% in one group; in the other, 100% of the one trial that counts.
    traces = {("a", "x"): [CR, CR], ("b", "x"): [CR, UR], ("c", "x"): [UR, UR], ("d", "y"): [CR, RESTLESS]}
    write_study("s.csv", [{"subject": s, "group": g, "trace": t} for (s, g), each in traces.items() for t in each])
    (x,), (y,) = plotted("learning", "s.csv")
    assert x[1:] == pytest.approx([50, 50 / 3**0.5], rel=1e-5) and y[1:] == [100, 0]


def test_several_days_are_plotted_by_their_own_numbers():
    write_study("s.csv", [{"session": day, "trace": trace} for day, trace in enumerate([UR, UR, CR], 1)])
    assert plotted("learning", "s.csv", "--session", "2-3", "--measure", "cr_amplitude") == [[[2, 0, 0], [3, 4, 0]]]


def test_mean_traces_are_aligned_on_the_cs_and_leave_excluded_trials_out():
    later = [0] * 20 + CR[:-20]
    write_study("s.csv", [{"trace": CR}, {"trace": later, "cs_onset_ms": 100, "us_onset_ms": 600}, {"trace": FLAT}, {"trace": RESTLESS}])
    means = {time: value for time, value, _ in plotted("means", "s.csv")[0]}
    assert [means[-100], means[300], means[600]] == pytest.approx([0, 4 / 3, 16 / 3], rel=1e-5)


def test_marks_and_histograms_show_the_scores():
    write_study("s.csv", [{"trace": CR}, {"trace": CR}, {"trace": UR}])
    assert plotted("trial", "s.csv", "--trial", 1)[1:] == [[[200, 0]], [[400, 4]], [[600, 8]]]
    assert [[bar for bar in bars if bar[1]] for bars in plotted("latency", "s.csv")] == [[[532.5, 1]], [[202.5, 2]]]


def test_a_cumulative_record_has_a_pip_at_each_ratio():
    run("fr", RATIO=4, REINFORCERS=3)
    record, pips = plotted("cumulative", "a.first", "--response", "lever")
    assert record[-1][1] == 12 and [height for _, height in pips] == [4, 8, 12]


@pytest.mark.parametrize("kind", ["learning", "means", "heatmap", "waterfall", "trial"])
def test_users_text_stays_text_in_gnuplot(kind):
    write_study("s.csv", [{"subject": NASTY, "group": NASTY, "units": NASTY, "trace": CR}] * 2)
    assert any(NASTY in text for text in plot(kind, "s.csv")) and not Path("x").exists()


@pytest.mark.parametrize("arguments, status, words", [
    (["pie", "s.csv"], 2, "learning, means"), (["means", "s.csv", "-o", "p.gif"], 2, ".png, .svg"),
    (["cumulative", "s.csv"], 1, "nothing to plot"), (["learning", "s.csv", "--measure", "ur_latency_ms"], 1, "nothing to plot")])
def test_what_cannot_be_plotted_is_explained(arguments, status, words):
    write_study("s.csv", [{"trace": CR}])
    assert words in first("plot", *arguments, status=status).stderr


def test_without_gnuplot_a_plot_fails_and_a_report_has_its_tables():
    run("delay", TRIALS=2)
    bare = {**os.environ, "PATH": "."}
    assert "gnuplot" in first("plot", "learning", "a.first", "-o", "p.png", status=1, env=bare).stderr
    first("report", "a.first", "-o", "r.html", status=1, env=bare)
    assert not Path("p.png").exists() and "Timing quality" in Path("r.html").read_text()


def report(*arguments):
    first("report", *arguments, "-o", "r.html")
    page = Path("r.html").read_text()
    pictures = [base64.b64decode(data) for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)]
    assert page.count(" src=") == len(pictures) and "href" not in re.sub(r'src="[^"]*"', "", page)
    return page, [words_in(picture) for picture in pictures]


def test_a_report_tells_the_method_from_what_was_recorded():
    run("delay", "--subjects", "A,B", TRIALS=20, ISI=250, ITI_MEAN=30000, ITI_RANGE=0)
    page, pictures = report("a.first", "--set", "CRITERION=0.7")
    for words in ("Two simulated subjects", "18 paired trials and 2 probe trials", "a 300-ms tone was presented alone",
                  "a 300-ms tone was presented, and a 50-ms shock began 250 ms after tone onset and ended with it",
                  "Trials began 3", "250 Hz", "CRITERION 0.7", "0 of 40 trials", "Timing quality", "comes from no animal"):
        assert words in page
    assert len(pictures) == 5 and "CRs (%)" in pictures[0]


def test_the_method_is_told_by_group_and_run_of_days():
    days = {"x": ["a", "a", "b"], "y": ["b", "b", "b"]}
    write_study("s.csv", [{"subject": group, "group": group, "session": day, "type": kind, "trace": CR}
                          for group, kinds in days.items() for day, kind in enumerate(kinds, 1)])
    told = re.findall(r"On ([^,]*), the subject in group (.) received 1 (.) trial", report("s.csv")[0])
    assert told == [("each of days 1 and 2", "x", "a"), ("day 3", "x", "b"), ("each of days 1 to 3", "y", "b")]


def test_a_report_lists_excluded_trials_and_keeps_names_text():
    write_study("s.csv", [{"subject": NASTY, "type": "<script>", "trace": trace} for trace in (CR, RESTLESS, UR)])
    page, _ = report("s.csv")
    assert "<b>" not in page and "<script>" not in page and "1 of 3 trials" in page
    assert f"<td>{NASTY}<td>2 (2)<td><script><td>bad-baseline" in html.unescape(page)


def test_a_report_of_an_operant_session():
    run("fr", RATIO=5, REINFORCERS=7)
    page, pictures = report("a.first")
    assert re.search(r"<td>lever<td>[\d.]+<td>35<td>7<td>", page) and "Conditioned responses" not in page
    assert len(pictures) == 5 and "Cumulative responses" in pictures[0]

def write_doses():
    """Three subjects, whose CRs are 1, 2 and 3 times as high as the dose."""
    write_study("s.csv", [{"subject": f"r{n}", "dose": dose, "side": side, "trace": [n * dose * v / 4 for v in CR]}
                          for n in (1, 2, 3) for dose in (1, 4) for side in ("left", NASTY)])


def test_levels_and_averages_show_means_and_standard_errors_over_subjects():
    write_doses()
    (points,) = plotted("levels", "s.csv", "--by", "dose", "--measure", "cr_amplitude")
    assert points == [pytest.approx([dose, 2 * dose, dose / 3 ** 0.5], rel=1e-4) for dose in (1, 4)]
    low, high = plotted("average", "s.csv", "--by", "dose")
    assert pytest.approx([450, 2, 1 / 3 ** 0.5], rel=1e-4) in low and pytest.approx([450, 8, 4 / 3 ** 0.5], rel=1e-4) in high


def test_a_figure_takes_its_size_limits_labels_and_panels():
    write_doses()
    words = plot("average", "s.csv", "--by", "dose", "--panels", "side", "--xlim", "0,300", "--ylim", ",40", "--size", "8x3in",
                 "--xlabel", NASTY + "x", "--ylabel", "Closure\nplot 1", "--title", NASTY + "t", "--legend", f"{NASTY},High")
    assert {"left", NASTY, NASTY + "x", NASTY + "t", NASTY + " (n = 3)", "High (n = 3)", "300", "40"} <= set(words)
    assert "800" not in words and not Path("x").exists()
    width, height = map(float, ElementTree.parse("p.svg").getroot().get("viewBox").split()[2:])
    assert width / height == pytest.approx(8 / 3, rel=0.01)


def test_a_raster_and_a_histogram_around_an_event():
    run("NEEDS operant\n: RUN SESSION 1 2 FOR 5000 MS tone 10 PULSE NEXT 5000 MS END-SESSION ;", *scripted_rig([4500, 5200, 10300]))
    options = "a.first", "--around", "tone", "--response", "lever", "--window", "-1000,1000"
    assert plotted("raster", *options)[0][:-1] == [[-500, 1], [200, 1], [300, 2]]
    assert [row[:2] for row in plotted("peth", *options, "--bin-s", 1)[0]] == [[-500, 0.5], [500, 1]]
    assert "Time from tone (ms)" in plot("peth", *options)
