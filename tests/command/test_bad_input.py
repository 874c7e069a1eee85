"""Bad input exits with 2, names the cause, and changes no file."""

import math
import os
import resource

import pytest
from command import springs


@pytest.mark.parametrize(
    ("line", "saying"),
    [
        ("", "no command"),
        ("rnu job.json", "did you mean 'run'"),
        ("job.json", "twinleap run job.json"),
        ("run", "JOB is required"),
        ("run absent.json", "absent.json"),
        ("run job.json job.json", "unexpected argument"),
        ("run job.json --thraeds 2", "did you mean '--threads'"),
        ("run job.json --threads -1", "--threads"),
        ("run job.json --threads 1.5", "--threads"),
        ("run job.json --threads 99999", "threads"),
        ("run job.json --batch-size 0", "--batch-size"),
        ("run job.json --batch-size -1", "--batch-size"),
        ("run job.json --backend gpu", "auto, cuda, cpu, reference"),
        ("run job.json --backend cpu --device 0", "uses no GPU"),
        ("run job.json --set w", "NAME=VALUE"),
        ("run job.json --set spam=1", "span"),
        ("run job.json --set w=1+", "w"),
        ("run job.json --shard 0/2", "K from 1 to N"),
        ("run job.json --shard 3/2", "no shard 3/2"),
        ("run job.json --shard 2", "K/N"),
        ("run job.json --shard 1/2 --plot p.png", "merge"),
        ("run job.json --resume --restart", "contradict"),
        ("run job.json --checkpoint-every 0", "positive"),
        ("run job.json --checkpoint-every nan", "positive"),
        ("run job.json -o job.json", "this is the job"),
        ("run job.json -o .", "folder"),
        ("run job.json -o absent/r.csv", "cannot be written"),
        ("run job.json -o absent/r.h5", "cannot be written"),
        ("run job.json -o r.png", "--plot"),
        ("run job.json -o -", "a stream holds one table"),
        ("run job.json -o /dev/null --resume", "stream"),
        ("run job.json --plot p.gif", "png"),
        ("run job.json --plot absent/p.png", "cannot be written"),
        ("run job.json --plot p.png --y nothing", "nothing"),
        ("run job.json --title T", "--plot"),
        ("check job.json --backend reference", "cpu or cuda"),
        ("new schwarzchild", "schwarzschild"),
        ("plot absent.csv", "absent.csv"),
        ("merge job.csv -o r.csv", "not a shard"),
        ("merge absent.h5", "there is no shard absent.h5.K-of-N.shard"),
        ("merge absent.shard -o r.csv", "cannot be read"),
    ],
)
def test_a_bad_command_line(twinleap, line, saying):
    (twinleap / "job.csv").write_text("an earlier result")
    twinleap.refuses(*line.split(), saying=saying)


def test_a_bad_job_spares_the_earlier_result(twinleap):
    (twinleap / "job.csv").write_text("an earlier result")
    twinleap.job(springs() | {"until": "spn"})
    assert "job.json: until" in twinleap.refuses("run", "job.json", saying="did you mean 'span'")


@pytest.mark.parametrize(
    ("table", "output"), [("job.csv", None), ("t.csv", "link.csv"), ("r.trajectory.csv", "r.csv")]
)
def test_the_table_is_never_overwritten(twinleap, table, output):
    (twinleap / table).write_text("x0\n1\n2\n")
    (twinleap / "link.csv").symlink_to(table)
    twinleap.job(springs() | {"table": table, "initial": {"x": "x0", "p": 0}})
    twinleap.refuses("run", "job.json", *(["-o", output] if output else []), saying="the job's table")


def test_cuda_without_a_device_says_what_is_missing(twinleap):
    twinleap.environment["CUDA_VISIBLE_DEVICES"] = ""
    twinleap.refuses("run", "job.json", "--backend", "cuda", saying="cuda: ")
    assert "unavailable" in twinleap("devices").stdout


def decay(rate="-x", **keys):
    return {"system": {"equations": {"x": rate}}, "initial": {"x": 1}, "until": 1, "step": 0.5} | keys


def cap_memory():
    # AddressSanitizer reserves terabytes of addresses.
    if "ASAN_OPTIONS" not in os.environ:
        resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20))


@pytest.mark.parametrize(
    ("job", "saying"),
    [
        (lambda: decay("x" + "+x" * 2_000_000), "longer than 4000000 bytes"),
        (lambda: decay("(" * 100_000 + "x" + ")" * 100_000), "more than 200 deep"),
        (lambda: decay(system={"equations": {f"x{i}": 1 for i in range(20_000)}}), "limit of 1024"),
        (lambda: decay("a*x", sweep={"a": {"from": 1, "to": 2, "count": 1e13}}), "1000000000000"),
        (lambda: decay("a*x", table="/dev/zero"), "not a text file"),
    ],
    ids=["length", "nesting", "variables", "members", "endless file"],
)
def test_a_passed_limit_is_refused_under_a_cap_on_memory(twinleap, job, saying):
    twinleap.job(job())
    assert saying in twinleap("run", "job.json", status=2, preexec_fn=cap_memory).stderr


def test_a_tower_of_definitions_runs_under_a_cap_on_memory(twinleap):
    """Written out, the rate would have 2^200 terms. It is -x."""
    tower = {"d0": "-x"} | {f"d{i + 1}": f"(d{i} + max(d{i}, -9))/2" for i in range(200)}
    twinleap.job(decay("d200", define=tower))
    twinleap("run", "job.json", "--backend", "reference", "--threads", 1, preexec_fn=cap_memory)
    assert float(twinleap.rows("job.csv")[0]["x"]) == pytest.approx(math.exp(-1), abs=1e-7)
