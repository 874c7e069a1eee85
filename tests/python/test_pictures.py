"""The files that gnuplot draws. tests/results checks what is in a figure."""

import json
import os
import shutil
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from support import BUILD, OSCILLATOR, call, command, run_job, slow

import twinleap

MAP = OSCILLATOR | {"sweep": {"w": [1, 2], "x0": [1, 2, 3]}}
VIRIDIS_ENDS = (0x44, 0x01, 0x54), (0xFD, 0xE7, 0x25)


def texts_of(path):
    return {"".join(e.itertext()).strip() for e in ElementTree.parse(path).iterfind(".//{*}text")}


def test_a_map_is_the_right_way_up(tmp_path):
    (tmp_path / "r.csv").write_text("a,b,status,t,x\n0,0,ok,1,1\n0,1,ok,1,0\n1,0,ok,1,2\n1,1,ok,1,1\n")
    command(tmp_path, "plot", "r.csv")
    pixels = np.asarray(Image.open(tmp_path / "r.png").convert("RGB"))
    least, most = (np.argwhere((pixels == colour).all(axis=2)) for colour in VIRIDIS_ENDS)
    assert len(least) > 2e5 and len(most) > 2e5
    assert (least.mean(axis=0) + 400 < most.mean(axis=0)).all()  # top left, and bottom right


def test_every_source_gives_the_same_picture(tmp_path):
    run_job(tmp_path, MAP, "-o", "r.csv", "--plot", "run.png")
    run_job(tmp_path, MAP, "-o", "r.h5")
    for name in "csv", "h5":
        command(tmp_path, "plot", f"r.{name}", "-o", f"{name}.png")
        assert (tmp_path / f"{name}.png").read_bytes() == (tmp_path / "run.png").read_bytes()


def test_the_jobs_choices_are_stored_and_options_win(tmp_path):
    run_job(tmp_path, MAP | {"plot": {"color": "v", "title": "Speeds"}}, "-o", "r.h5", "--plot", "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    command(tmp_path, "plot", "r.h5", "-o", "a.svg")
    assert {"Speeds", "w", "x0", "v"} <= texts_of(tmp_path / "a.svg")
    command(tmp_path, "plot", "r.h5", "-o", "a.svg", "--color", "x", "--title", "Places")
    assert {"Places", "x"} <= texts_of(tmp_path / "a.svg")


@pytest.mark.parametrize(
    "text", ["`touch made`", "\"; system('touch made'); \"", "a\\' @x_1^{2} <b>&%s 01\\n", "μ \\U+221E #"]
)
def test_text_stays_text(tmp_path, text):
    job = OSCILLATOR | {"table": {"name": [text, "b"], "x0": [1, 2], text: [1, 2]}}
    picture = "|touch made.svg"
    run_job(tmp_path, job, "-o", "r.h5")
    command(
        tmp_path,
        "plot",
        "r.h5",
        "-o",
        picture,
        "--x",
        "name",
        "--y",
        "x",
        "--color",
        text,
        "--title",
        text + "!",
        *("--x-label", text + "x", "--y-label", text + "y"),
    )
    assert {text + "!", text + "x", text + "y", text, f"{text} = 1"} <= texts_of(tmp_path / picture)
    assert {path.name for path in tmp_path.iterdir()} == {"job.json", "r.h5", picture}


@pytest.mark.parametrize(
    ("job", "picture", "message"),
    [
        (MAP, "a.jpg", "end it in .png"),
        (MAP, "missing/a.png", "missing"),
        (MAP | {"plot": {"color": "vv"}}, "a.png", "unknown column 'vv'"),
        (MAP | {"plot": {"kind": "section"}}, "a.png", "no section"),
    ],
)
def test_a_bad_picture_is_found_before_the_run(tmp_path, job, picture, message):
    assert message in run_job(tmp_path, job | {"until": 1e9}, "--plot", picture, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["job.json"]


def test_without_gnuplot_the_data_is_written_and_the_message_draws_the_picture(tmp_path):
    job = MAP | {"plot": {"color": "v", "title": "It's mine", "x_label": "", "color_label": "-v"}}
    message = run_job(tmp_path, job, "--plot", "a.svg", env=os.environ | {"PATH": str(tmp_path)}, status=1)
    assert "apt-get install gnuplot" in message
    remedy = next(line for line in message.splitlines() if "then: " in line).split("then: ")[1]
    call("sh", "-c", remedy, cwd=tmp_path, env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert {"It's mine", "-v"} <= texts_of(tmp_path / "a.svg")


def test_a_picture_that_was_cut_short_does_not_replace_the_earlier_one(tmp_path):
    run_job(tmp_path, MAP, "--plot", "a.png")
    earlier = (tmp_path / "a.png").read_bytes()
    cramped = 'trap "" XFSZ; ulimit -f 4; exec "$0" plot job.csv -o a.png'
    call("sh", "-c", cramped, BUILD / "twinleap", cwd=tmp_path, status=1)
    assert (tmp_path / "a.png").read_bytes() == earlier


def test_a_section_that_is_never_crossed_is_explained(tmp_path):
    run_job(tmp_path, OSCILLATOR | {"section": {"surface": "x - 9"}})
    assert "'section' has no points" in command(tmp_path, "plot", "job.section.csv", status=2)


STYLE = {
    "x_range": [0.8, "pi"],
    "y_range": [None, 2.5],
    "color_range": [-1, 0.5],
    "colormap": "magma",
    "aspect": 2,
    "x_label": "ω",
    "y_label": "-x₀",
    "color_label": "`x` %s",
}


def test_the_style_is_the_same_from_a_job_from_flags_and_from_python(tmp_path):
    run_job(tmp_path, MAP | {"plot": STYLE}, "-o", "r.csv", "--plot", "run.svg")
    run_job(tmp_path, MAP | {"plot": STYLE}, "-o", "r.h5")
    assert {"ω", "-x₀", "`x` %s", "−1.0", "3.0"} <= texts_of(tmp_path / "run.svg")
    flags = "--x-range 0.8,pi --y-range ,2.5 --color-range -1,0.5 --colormap magma --aspect 2 --x-label ω"
    pictures = []
    for arguments in (
        ["r.h5"],
        ["r.csv", "--job", "job.json"],
        ["r.csv", *flags.split(), "--y-label", "-x₀", "--color-label", "`x` %s"],
    ):
        command(tmp_path, "plot", *arguments, "-o", "a.svg")
        pictures.append((tmp_path / "a.svg").read_bytes())
    for source, keys in (
        (tmp_path / "r.csv", STYLE),
        (twinleap.run(MAP, backend="reference"), STYLE),
        (twinleap.run(MAP, backend="reference", plot=STYLE), {}),
    ):
        pictures.append(twinleap.plot(source, tmp_path / "a.svg", **keys).read_bytes())
    assert set(pictures) == {(tmp_path / "run.svg").read_bytes()}


def test_python_draws_what_was_added_to_a_result_or_selected_from_it(tmp_path):
    picture = tmp_path / "a.svg"
    result = twinleap.run(MAP | {"section": {"period": 0.5}}, backend="reference")
    result["far"] = result.x < -1
    twinleap.plot(result, picture, kind="map", color="far", x_label="")
    assert {"far", "0", "1"} <= texts_of(picture) and "w" not in texts_of(picture)
    twinleap.plot(result.sel(w=2, x0=[3, 2]), picture)
    assert {text for text in texts_of(picture) if "=" in text} == {"x0 = 2", "x0 = 3"}
    named = twinleap.run(OSCILLATOR | {"table": {"star": ["a", "b"], "x0": [1, 2]}}, backend="reference")
    assert {"a", "b", "x", "v"} <= texts_of(twinleap.plot(named, picture, x="star", y=["x", "v"]))
    with pytest.raises(twinleap.InputError, match=r"^result.csv: plot.color: .*\n    did you mean 'far'"):
        twinleap.plot(result, picture, color="fra")
    with pytest.raises(twinleap.InputError, match="whole Dataset"):
        twinleap.plot(result.x, picture)


def test_an_unknown_key_is_one_warning_wherever_the_job_is_read(tmp_path):
    job = MAP | {"plot": {"colour_range": [0, 1]}}
    for said in (
        run_job(tmp_path, job, "-q", "-o", "r.h5"),
        run_job(tmp_path, job, "-q", "--plot", "a.png"),
        command(tmp_path, "plot", "r.h5"),
    ):
        assert said.count("did you mean 'color_range'?") == 1
    with pytest.warns(twinleap.RunWarning, match="did you mean 'color_range'"):
        twinleap.run(job, backend="reference")
    with pytest.warns(twinleap.RunWarning, match="did you mean 'color_range'"):
        twinleap.plot(tmp_path / "r.h5", tmp_path / "a.png")


def test_a_section_of_an_earlier_run_is_drawn_only_when_asked_for(tmp_path):
    job = OSCILLATOR | {"sweep": {"x0": [1, 2]}}
    run_job(tmp_path, job | {"section": {"period": 0.5}})
    for name in "csv", "section.csv":
        shutil.copy2(tmp_path / f"job.{name}", tmp_path / f"copy.{name}")
    for name in "job", "copy":
        assert "warning" not in command(tmp_path, "plot", f"{name}.csv", "-o", "a.svg")
        assert "x0 = 2" in texts_of(tmp_path / "a.svg")
    run_job(tmp_path, job | {"parameters": {"w": 3}})
    assert "job.section.csv is older than job.csv" in command(tmp_path, "plot", "job.csv", "-o", "a.svg")
    assert "x0" in texts_of(tmp_path / "a.svg")
    assert "earlier run" in command(tmp_path, "plot", "job.section.csv", "-o", "a.svg")
    assert "x0 = 2" in texts_of(tmp_path / "a.svg")


@slow
@pytest.mark.parametrize("result", ["r.csv", "r.h5"])
def test_a_map_of_four_million_members_runs_and_plots_in_under_a_gigabyte(tmp_path, result):
    axis = {"from": 1, "to": 9, "count": 2048}
    (tmp_path / "job.json").write_text(
        json.dumps(OSCILLATOR | {"sweep": {"w": axis, "x0": axis}, "until": 0.2})
    )
    peak = (
        "import resource, subprocess, sys; subprocess.check_call(sys.argv[1:]);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    arguments = [BUILD / "twinleap", "run", "job.json", "-o", result, "--plot", "a.png"]
    assert int(call(sys.executable, "-c", peak, *arguments, cwd=tmp_path).split()[-1]) < 600_000
