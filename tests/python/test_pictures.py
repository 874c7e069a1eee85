"""The files that gnuplot draws. tests/results checks what is in a figure."""

import json
import os
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from support import BUILD, OSCILLATOR, call, command, run_job, slow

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
    )
    assert {text + "!", text, f"{text} = 1"} <= texts_of(tmp_path / picture)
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
    job = MAP | {"plot": {"color": "v", "title": "It's mine"}}
    message = run_job(tmp_path, job, "--plot", "a.svg", env=os.environ | {"PATH": str(tmp_path)}, status=1)
    assert "apt-get install gnuplot" in message
    remedy = next(line for line in message.splitlines() if "then: " in line).split("then: ")[1]
    call("sh", "-c", remedy, cwd=tmp_path, env=os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert {"It's mine", "v"} <= texts_of(tmp_path / "a.svg")


def test_a_picture_that_was_cut_short_does_not_replace_the_earlier_one(tmp_path):
    run_job(tmp_path, MAP, "--plot", "a.png")
    earlier = (tmp_path / "a.png").read_bytes()
    cramped = 'trap "" XFSZ; ulimit -f 4; exec "$0" plot job.csv -o a.png'
    call("sh", "-c", cramped, BUILD / "twinleap", cwd=tmp_path, status=1)
    assert (tmp_path / "a.png").read_bytes() == earlier


def test_a_section_that_is_never_crossed_is_explained(tmp_path):
    run_job(tmp_path, OSCILLATOR | {"section": {"surface": "x - 9"}})
    assert "'section' has no points" in command(tmp_path, "plot", "job.section.csv", status=2)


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
