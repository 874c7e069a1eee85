"""What the commands do with good input."""

import contextlib
import math
import os
import pty
import re
import select
import signal
import time

import pytest
from command import PATIENCE, every_backend, needs_simulator, plain, springs


@every_backend
def test_rows_and_points_match_the_closed_form(twinleap, backend):
    twinleap.backend = backend
    run = twinleap("run", "job.json")
    assert twinleap.names() == ["job.csv", "job.json", "job.trajectory.csv"]
    rows, points = twinleap.rows("job.csv"), twinleap.rows("job.trajectory.csv")
    assert list(rows[0]) == ["w", "span", "samples", "h", "status", "t", "x", "p", "energy_error"]
    assert [row["w"] for row in rows] == ["1", "1.25", "1.5", "1.75", "2"]
    assert [int(point["member"]) for point in points] == sorted(list(range(5)) * 4)
    for row in rows + points:
        assert float(row["x"]) == pytest.approx(math.cos(float(row["w"]) * float(row["t"])), abs=1e-9)

    assert run.stderr == ""
    assert re.search(rf"^back end +{backend}", run.stdout, re.M)
    assert re.search(r"^  ok +5$", run.stdout, re.M)
    assert f"{max(float(row['energy_error']) for row in rows):.2e}" in run.stdout
    assert "job.trajectory.csv" in run.stdout
    assert ("\ntime" in run.stdout) == (backend != "cuda")


@every_backend
def test_threads_and_batches_do_not_change_a_byte(twinleap, backend):
    twinleap.backend = backend
    twinleap.job(springs(count=33, span=[1, 3]))
    twinleap("run", "job.json", "--threads", 1)
    twinleap("run", "job.json", "-o", "other.csv", "--threads", 3, "--batch-size", 7, "--no-checkpoint")
    assert twinleap.result("other") == twinleap.result("job")


def test_default_output_is_in_the_current_folder(twinleap):
    (twinleap / "jobs").mkdir()
    twinleap.job(springs(), "jobs/a.b.json")
    assert twinleap("run", "jobs/a.b.json", "-q").stdout == ""
    assert twinleap.names() == ["a.b.csv", "a.b.trajectory.csv", "job.json", "jobs"]


def test_set_replaces_axes_with_formulas(twinleap):
    twinleap("run", "--set", "w=pi/10", "job.json", "--set", "span = 20", "--backend", "reference")
    (row,) = twinleap.rows("job.csv")
    assert (float(row["t"]), float(row["x"])) == pytest.approx((20, 1))


def test_streams_are_written_in_place(twinleap):
    twinleap("run", "job.json", "-o", "/dev/null")
    assert twinleap.names() == ["job.json"]
    twinleap.backend = "reference"
    twinleap.job(plain(springs()))
    twinleap("run", "job.json")
    expected = (twinleap / "job.csv").read_text()
    run = twinleap("run", "job.json", "-o", "-")
    assert run.stdout == expected
    assert "back end" in run.stderr
    with (twinleap / "log").open("w") as log:
        print("before", file=log, flush=True)
        twinleap("run", "job.json", "-o", "/dev/stdout", stdout=log)
    assert (twinleap / "log").read_text() == "before\n" + expected


def test_a_job_may_come_through_a_pipe(twinleap):
    reader, writer = os.pipe()
    os.write(writer, (twinleap / "job.json").read_bytes())
    os.close(writer)
    twinleap("run", "/dev/stdin", "-o", "out.csv", stdin=reader)
    os.close(reader)
    assert len(twinleap.rows("out.csv")) == 5


def test_the_job_in_an_hdf5_result_runs_again(twinleap):
    twinleap("run", "job.json")
    twinleap("run", "job.json", "-o", "old.h5")
    twinleap("run", "old.h5")
    assert twinleap.result("old") == twinleap.result("job")
    twinleap.refuses("run", "old.h5", "-o", "old.h5", saying="this is the job")


def test_pictures_now_and_later(twinleap):
    twinleap("run", "job.json", "--plot", "now.svg", "--title", "Springs", "--x", "w", "--y", "x,p")
    assert "Springs" in (twinleap / "now.svg").read_text()
    twinleap("plot", "job.csv")
    assert (twinleap / "job.png").read_bytes().startswith(b"\x89PNG")


def test_without_gnuplot_the_data_is_still_written(twinleap):
    twinleap.environment["PATH"] = str(twinleap.folder)
    run = twinleap("run", "job.json", "--backend", "reference", "--plot", "p.png", status=1)
    assert "twinleap plot" in run.stderr
    assert len(twinleap.rows("job.csv")) == 5


def test_without_a_compiler_auto_says_so_and_uses_the_reference(twinleap):
    twinleap.backend = None
    twinleap.environment = {
        "PATH": str(twinleap.folder),
        "TWINLEAP_CXX": "absent",
        "CUDA_VISIBLE_DEVICES": "",
    }
    run = twinleap("run", "job.json")
    assert "compiler" in run.stderr
    assert re.search(r"back end +reference", run.stdout)
    twinleap.refuses("run", "job.json", "--backend", "cpu", saying="compiler")


def test_warnings_say_what_to_change(twinleap):
    twinleap.job(plain(springs(step=1.5)) | {"section": {"surface": "x - 50"}, "method": "leapfrog"})
    run = twinleap("run", "job.json", "--backend", "reference")
    assert "unresolved" in run.stderr
    assert "smaller `step`" in run.stderr
    assert "never crossed" in run.stderr
    assert (twinleap / "job.section.csv").read_text() == "member,w,span,h,t,x,p\n"


def test_points_of_an_earlier_job_are_kept_with_a_warning(twinleap):
    (twinleap / "job.section.csv").write_text("earlier")
    assert "job.section.csv is left from an earlier run" in twinleap("run", "job.json").stderr
    assert (twinleap / "job.section.csv").read_text() == "earlier"


def test_a_terminal_gets_a_bar_with_the_time_left(twinleap):
    twinleap.job(springs(span=1e12))
    screen, terminal = pty.openpty()
    process = twinleap.start("run", "job.json", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b" left" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    with contextlib.suppress(OSError):  # A terminal that nothing holds open reads as an error.
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    twinleap.end(process, 130)
    assert re.search(rb"\r +0% \[ +\] 0/5 ended, \d+ .* left", shown)
    assert re.search(rb"\r +\rinterrupted", shown)


def test_every_listed_system_has_a_starter(twinleap):
    listing = twinleap("list").stdout
    assert all(word in listing for word in ("blanes_moan6", "pihajoki_geodesic", "energy_error"))
    systems = [line.split()[0] for line in listing.split("\n\n")[0].splitlines()[1:]]
    assert {"schwarzschild", "van_der_pol"} <= set(systems)
    for system in systems:
        assert f'"system": "{system}"' in twinleap("new", system).stdout


def test_help_and_version(twinleap):
    assert re.fullmatch(r"twinleap \d+\.\d+\.\d+\n", twinleap("--version").stdout)
    overview = twinleap("--help").stdout
    for name in ("run", "new", "list", "plot", "check", "bench", "compile", "devices", "merge"):
        assert f"  {name} " in overview
        assert f"twinleap {name}" in twinleap(name, "--help").stdout


def bench_table(run):
    rows = [re.split(r"  +", line) for line in run.stdout.splitlines()]
    return {row[0].split()[0]: dict(zip(rows[0], row, strict=True)) for row in rows[1:] if len(row) > 1}


def test_check_and_bench_on_the_cpu(twinleap):
    twinleap.job(springs(count=100))
    assert "cpu" in twinleap("check", "job.json", "--backend", "cpu").stdout
    table = bench_table(twinleap("bench", "job.json", "--backend", "cpu"))
    assert [table[name]["members"] for name in ("reference", "cpu")] == ["8", "100"]
    assert float(table["cpu"]["largest difference"]) < 1e-12
    assert table["cpu"]["speed-up over cpu"] == "1"
    assert float(table["reference"]["steps/s"]) > 0
    assert twinleap.names() == ["job.json"]


def test_check_fails_when_the_compiler_changes_a_number(twinleap):
    twinleap.job({"system": {"equations": {"x": "-1.375*x"}}, "initial": {"x": 1}, "until": 1, "step": 0.1})
    twinleap.meddle_with_the_compiler('sed -i s/1.375/1.375000001/ "$kernel"')
    assert "x" in twinleap("check", "job.json", "--backend", "cpu", status=1).stdout


@needs_simulator
def test_a_gpu_is_found_and_checked_but_a_simulated_one_is_not_timed(twinleap):
    twinleap.backend = "cuda"
    twinleap.job(springs(span=1))
    assert re.search(r"^cuda +device 0", twinleap("devices").stdout, re.M)
    assert re.search(r"back end +cuda", twinleap("run", "job.json", "--backend", "auto").stdout)
    report = twinleap("check", "job.json").stdout
    assert "cpu" in report
    assert "cuda" in report
    cuda = bench_table(twinleap("bench", "job.json"))["cuda"]
    assert [cuda[name] for name in ("start-up", "time", "steps/s", "speed-up over cpu")] == ["-"] * 4
    assert float(cuda["largest difference"]) < 1e-12


@needs_simulator
def test_two_gpus_give_the_bits_of_one(twinleap):
    twinleap.backend = "cuda"
    twinleap.environment["TWINLEAP_SIMULATED_DEVICES"] = "2"
    twinleap.job(springs(count=70, span=1))
    both = twinleap("run", "job.json").stdout.splitlines()[0]
    assert both.count("cuda") == 2 or "2 x cuda" in both
    assert twinleap("run", "job.json", "-o", "one.csv", "--device", 1).stdout.splitlines()[0] != both
    assert twinleap.result("one") == twinleap.result("job")
    twinleap.refuses("run", "job.json", "--device", "0,2", saying="no GPU 2")
    twinleap.refuses("run", "job.json", "--device", "1,1", saying="twice")


def test_the_summary_tells_of_a_slow_reader(twinleap):
    twinleap.job(plain(springs(count=5000, span=0.05)))
    began = time.monotonic()
    run = twinleap.start("run", "job.json", "-o", "-")
    select.select([run.stdout], [], [], PATIENCE)
    time.sleep(1.5 + 2 * (time.monotonic() - began))  # The rows do not fit in the pipe.
    assert re.search(r"^writing .*most of the time", twinleap.end(run).stderr, re.M)
