"""Slurm. The marked tests need the real one that `make test-slurm` starts."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import dask
import psutil
import pytest
from distributed import Client

from sweep.execution import slurm
from sweep.execution.slurm import walltime_s
from sweep.execution.slurm_watch import _HOPELESS
from tests.conftest import TINY, cli, refused, spawn
from tests.stopping import (
    PATIENCE_S,
    as_in_a_terminal,
    assert_undisturbed,
    ending,
    held_run,
    held_workers,
    wait_for,
)

SLURM = "--cluster slurm --set cluster.interface=lo --set cluster.jobs=2 --out s.zarr".split()
# Four blocks.
BLOCKS = [*TINY, "--draws", 40]


def jobs(*states):
    listed = subprocess.run(
        ["squeue", "--noheader", "--format=%i", f"--states={','.join(states)}"],
        capture_output=True,
        text=True,
        check=True,
    )
    return listed.stdout.split()


@pytest.mark.parametrize(
    ("walltime", "seconds"),
    [("30", 1800), ("1:30", 90), ("02:00:05", 7205), ("1-2", 93_600), ("1-0:30", 88_200)],
)
def test_walltimes_are_read_as_slurm_reads_them(walltime, seconds):
    assert walltime_s(walltime) == seconds


def test_a_dry_run_prints_the_job_script_with_the_sites_settings_under_ours():
    site = {
        "queue": "long",
        "account": "site",
        "cores": 4,
        "job-script-prologue": ["module load python"],
    }
    settings = [
        "--set",
        "cluster={account: mine, memory: 8G, directives: [--qos=low], skip_directives: ['-n 1']}",
    ]
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in site.items()}):
        script = cli(
            "run", "slurm", *TINY, *settings, "--out", "my $(results).zarr", "--dry-run"
        ).out
    for line in ("-p long", "-A mine", "--cpus-per-task=4", "--mem=8G", "--qos=low"):
        assert f"#SBATCH {line}\n" in script
    assert "-n 1" not in script
    for part in ("module load python", "tls://", "--nthreads 4", "--lifetime 1560s"):
        assert part in script
    # The shell would run what is in the store's name, anywhere but in a comment.
    lines = script.partition("Job script")[2].splitlines()
    assert {line.split()[0] for line in lines if "$(" in line} == {"#SBATCH"}
    assert not any(Path().iterdir())


@pytest.mark.parametrize("thread", ["load()", "ThreadPoolExecutor().submit(load).result()"])
def test_loading_the_slurm_back_end_leaves_ctrl_c_alone(thread):
    program = f"""
import signal
from concurrent.futures import ThreadPoolExecutor
load = lambda: __import__("sweep.execution.slurm")
before = signal.getsignal(signal.SIGINT)
{thread}
assert signal.getsignal(signal.SIGINT) is before
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_without_slurm_the_message_says_so(monkeypatch):
    monkeypatch.setenv("PATH", "")
    refused("run", *TINY, *SLURM, naming="sbatch", status=1)


def test_a_dry_run_takes_a_windows_path(monkeypatch):
    monkeypatch.setattr(Path, "resolve", lambda path: PureWindowsPath("C:/My runs", path.name))
    script = slurm.job_script(slurm.Cluster(kind="slurm"), Path("large.zarr"))
    assert '--output="C:/My runs/large.logs/%j.log"' in script


def test_a_dask_jobqueue_that_would_not_let_us_read_the_jobs_id_is_refused(monkeypatch):
    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.delattr("dask_jobqueue.core.Job._job_id_from_submit_output")
    refused("run", *TINY, *SLURM, naming="install dask-jobqueue 0.9", status=1)


def logs():
    return [each.read_text() for each in Path("s.logs").glob("*.log")]


@pytest.mark.slurm
def test_a_sweep_completes_with_a_job_cancelled_midway():
    with held_run(*BLOCKS, *SLURM) as process:
        wait_for(lambda: held_workers() and len(logs()) == 2)
        job = psutil.Process(held_workers()[0]).environ()["SLURM_JOB_ID"]
        subprocess.run(["scancel", job], check=True)
        wait_for(lambda: len(logs()) >= 3)
        status, messages = ending(process)
    assert (status, f"job {job} has ended. Submitting another" in messages) == (0, True), messages
    assert not jobs("PENDING", "RUNNING")
    assert_undisturbed(*BLOCKS)


@pytest.mark.slurm
def test_workers_that_reach_their_walltime_are_replaced(monkeypatch):
    """The first worker can finish nothing in its time. Later ones are given as long as it takes."""
    python = Path("python-on-node").absolute()
    python.write_text(
        f'#!/bin/sh\nmkdir {Path("first").absolute()} || set -- "$@" --lifetime 1h\n'
        f'exec {sys.executable} "$@"\n'
    )
    python.chmod(0o755)
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__PYTHON", str(python))
    settings = ["--set", "cluster.walltime='0:06'", "--set", "cluster.jobs=1"]
    with held_run(*BLOCKS, *SLURM, *settings, free="none") as process:
        wait_for(lambda: re.search("Stopping worker.*worker-lifetime-reached", "".join(logs())))
        status, messages = ending(process)
    assert (status, "Submitting another" in messages) == (0, True), messages
    assert_undisturbed(*BLOCKS)


@pytest.mark.slurm
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_nothing_is_open_to_strangers_and_a_signal_cancels_the_jobs(number):
    arguments = [*BLOCKS, *SLURM, "--set", "cluster.jobs=3"]
    with held_run(*arguments, preexec_fn=as_in_a_terminal) as process:
        wait_for(held_workers)
        log = "".join(logs())
        scheduler = int(re.search(r"Registered to: +tls://127.0.0.1:(\d+)", log)[1])
        ports = [
            c.laddr for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"
        ]
        assert {each.ip for each in ports} == {"127.0.0.1"}
        for port in {each.port for each in ports} - {scheduler}:
            with pytest.raises(HTTPError, match="404"):
                build_opener(ProxyHandler({})).open(
                    f"http://127.0.0.1:{port}/info/main/workers.html", timeout=PATIENCE_S
                )
        with pytest.raises(OSError, match=r"reset by peer|Timed out|closed"):
            Client(f"tcp://127.0.0.1:{scheduler}", timeout=1, set_as_default=False)
        assert jobs("PENDING")
        process.send_signal(number)
        status, messages = ending(process)
    assert status == 128 + number, messages
    assert not jobs("PENDING", "RUNNING")
    assert not list(Path("s.logs").glob(".keys*"))


@pytest.mark.slurm
def test_waiting_in_the_queue_is_shown_and_is_no_failure():
    with spawn("run", *TINY, *SLURM, "--set", "cluster.directives=--hold") as process:
        assert any("in Slurm's queue: 2 pending (JobHeldUser)" in line for line in process.stderr)
        subprocess.run(["scontrol", "release", ",".join(jobs("PENDING"))], check=True)
        assert ending(process)[0] == 0


@pytest.mark.slurm
@pytest.mark.parametrize(
    ("settings", "naming"),
    [
        ("{queue: absent}", ["Slurm refused the job", "invalid partition"]),
        (
            "{prologue: 'echo no module; exit 1'}",
            ["no worker connected", "s.logs/", "which ends: no module"],
        ),
        ("{prologue: sleep 300, connect_timeout_s: 2}", ["no worker connected", "s.logs/"]),
    ],
)
def test_jobs_that_cannot_work_end_in_a_message(settings, naming):
    refused("run", *TINY, *SLURM, "--set", f"cluster={settings}", naming=naming, status=1)
    assert not jobs("PENDING", "RUNNING")


@pytest.fixture
def another_host():
    """A network namespace with its own host name, joined to this one by a virtual cable."""
    name, net = f"sweep{os.getpid()}", f"198.18.{os.getpid() % 250}"
    steps = [
        f"netns add {name}",
        f"link add {name} type veth peer name node0 netns {name}",
        f"address add {net}.1/30 dev {name}",
        f"link set {name} up",
        f"-netns {name} address add {net}.2/30 dev node0",
        f"-netns {name} link set node0 up",
        f"-netns {name} link set lo up",
    ]
    python = Path("python-on-node").absolute()
    python.write_text(
        f"#!/bin/sh\nexec ip netns exec {name} unshare --uts sh -c "
        f"""'hostname node17; echo on $(hostname); exec "$0" "$@"' {sys.executable} "$@"\n"""
    )
    python.chmod(0o755)
    try:
        for step in steps:
            subprocess.run(["ip", *step.split()], check=True)
        with dask.config.set({"jobqueue.slurm.python": str(python)}):
            yield name, net
    finally:
        for step in (f"link delete {name}", f"netns delete {name}"):
            subprocess.run(["ip", *step.split()], check=False)


@pytest.mark.slurm
def test_workers_on_another_host_connect_by_the_chosen_interfaces_over_tls(another_host):
    login, net = another_host
    outcome = cli(
        "run", *TINY, *SLURM, "--set", f"cluster={{interface: node0, scheduler_interface: {login}}}"
    )
    assert outcome.status == 0, outcome
    log = "".join(logs())
    assert "on node17" in log
    assert re.search(rf"Start worker at: +tls://{net}\.2:", log)
    assert re.search(rf"Registered to: +tls://{net}\.1:", log)
    assert_undisturbed(*TINY)


@pytest.mark.slurm
def test_an_interface_that_the_other_host_cannot_reach_is_named(another_host):
    refused("run", *TINY, *SLURM, "--set", "cluster.interface=node0", naming="scheduler_interface")
    settings = "cluster={interface: node0, scheduler_interface: lo, connect_timeout_s: 3}"
    refused("run", *TINY, *SLURM, "--set", settings, naming="no worker connected", status=1)


@pytest.mark.slurm
def test_little_memory_and_a_folder_named_like_a_variable_do_not_strand_a_run():
    outcome = cli("run", *TINY, *SLURM, "--set", "cluster.memory=150MiB", "--out", "$HOME/s.zarr")
    assert outcome.status == 0, outcome


@pytest.mark.parametrize(
    ("answer", "on_cluster"),
    [
        ("Welcome to Stampede99\nSubmitted batch job 4242\n--> 7 checks passed", ""),
        ("Frontera 3\n4242", ""),
        ("Submitted batch job 4242 on cluster other", "--clusters=other "),
        ("4242;other", "--clusters=other "),
    ],
)
def test_the_job_that_sbatch_names_is_the_one_watched_and_cancelled(
    answer, on_cluster, monkeypatch
):
    """Slurm's commands are stand-ins, and the job can never start."""
    stuck = "4242|PENDING|DependencyNeverSatisfied"
    for name, script in {
        "sbatch": f"cat <<'END'\n{answer}\nEND",
        "squeue": f"""case "$* " in *"%r {on_cluster}") echo '{stuck}';; esac""",
        "scancel": f'echo "$@" >> {Path("cancelled").absolute()}',
    }.items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}")
    refused("run", *TINY, *SLURM, "--set", "cluster.jobs=1", naming="will never start", status=1)
    assert set(Path("cancelled").read_text().splitlines()) == {f"{on_cluster}4242"}


def test_only_reasons_that_never_clear_end_the_wait():
    never = """QOSMaxMemoryPerJob AssocMaxMemPerJob MaxMemPerLimit QOSMinCpuNotSatisfied
        BadConstraints AccountNotAllowed QOSMaxWallDurationPerJobLimit PartitionTimeLimit""".split()
    passing = (
        "Priority Resources Dependency QOSMaxJobsPerUserLimit AssocGrpCpuLimit BeginTime".split()
    )
    assert [each for each in (*never, *passing) if _HOPELESS.search(each)] == never
