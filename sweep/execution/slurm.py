"""A dask-jobqueue cluster on Slurm: its job script, its keys and its end."""

import copy
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import dask
import psutil
from distributed.deploy.spec import ProcessInterface

from sweep.config.cluster import PRIVATE_PAGES, Cluster
from sweep.errors import InputError, RunError, listing
from sweep.execution.slurm_watch import Submission, Supervisor, on_cluster
from sweep.execution.tasks import Watch

# Importing dask-jobqueue 0.9 sets a handler by which Ctrl-C exits with status 0, as if the run
# had finished. Off the main thread, setting it is an error.
with patch("signal.signal"):
    from dask_jobqueue.slurm import SLURMCluster, SLURMJob

# dask-jobqueue would write it into the script unquoted, and make it on a dry run.
_NO_LOG_DIRECTORY = {"jobqueue.slurm.log-directory": None}
# The variable that holds the folder of the TLS keys.
_KEYS = "SWEEP_KEYS"


class _Job(SLURMJob):
    """Reports its submission, where dask-jobqueue only logs a refusal."""

    def __init__(self, *args: Any, submissions: list[Submission], **options: Any) -> None:
        if security := copy.copy(options.get("security")):
            for name in ("tls_ca_file", "tls_worker_key", "tls_worker_cert"):
                if path := getattr(security, name):
                    path = path.replace(f"${_KEYS}", os.environ.get(_KEYS, ""), 1)
                    setattr(security, name, shlex.quote(path))
        super().__init__(*args, **options | {"security": security})
        self._submissions = submissions
        self._on_cluster: str | None = None

    def _job_id_from_submit_output(self, out: str) -> str:
        """dask-jobqueue takes the first number, which may be in a site's banner."""
        found = re.findall(r"Submitted batch job (\d+)(?: on cluster (\S+))?", out)
        if not (found := found or re.findall(r"(?m)^\s*(\d+)(?:;(\S+))?\s*$", out)):
            raise ValueError(f"sbatch named no job, so see `squeue`. It said: {out[-200:]}")
        job_id, self._on_cluster = found[-1][0], found[-1][1] or None
        self.cancel_command = shlex.join(["scancel", *on_cluster(self._on_cluster)])
        return str(job_id)

    async def start(self) -> None:
        try:
            await super().start()
            self._submissions.append(Submission(self.name, self.job_id, self._on_cluster))
        except (RuntimeError, OSError, ValueError) as error:
            reason = " ".join(str(error).rpartition("stderr:")[2].split())
            self._submissions.append(Submission(self.name, None, refusal=reason))
            await ProcessInterface.start(self)

    async def close(self) -> None:
        await super().close()
        await ProcessInterface.close(self)


def _site(key: str) -> Any:
    return dask.config.get(f"jobqueue.slurm.{key}", None)


def walltime_s(walltime: str) -> int:
    """The seconds of a walltime, which Slurm reads as M, M:S, H:M:S, D-H, D-H:M or D-H:M:S."""
    days, _, rest = walltime.rpartition("-")
    parts = [int(part) for part in rest.split(":")]
    units = (3600, 60, 1) if days or len(parts) == 3 else (60, 1)
    return 86400 * int(days or 0) + sum(map(int.__mul__, parts, units))


def log_folder(out: Path | None) -> Path:
    """The folder of the jobs' logs: the site's, or one beside the store."""
    beside = Path("sweep.logs") if out is None else out.with_suffix(".logs")
    folder = Path(_site("log-directory") or beside).expanduser().resolve()
    if re.search(r'["\\\x00-\x1f]', folder.as_posix()):
        raise InputError(f"Slurm cannot write logs to {str(folder)!r}. Give a plainer --out.")
    return folder


def _job_options(cluster: Cluster, logs: Path) -> dict[str, Any]:
    cores = cluster.cores or _site("cores") or 1
    walltime = str(cluster.walltime or _site("walltime"))
    arguments = [*(_site("worker-extra-args") or ()), "--no-dashboard"]
    arguments += ["--dashboard-address", PRIVATE_PAGES]
    if re.fullmatch(r"(\d+-)?\d+(:\d+){0,2}", walltime) and "--lifetime" not in arguments:
        # Leave in good order shortly before Slurm would kill the job.
        margin_s = min(walltime_s(walltime) // 6, 120)
        arguments += ["--lifetime", f"{walltime_s(walltime) - 2 * margin_s}s"]
        arguments += ["--lifetime-stagger", f"{margin_s // 2}s"]
    output = logs.as_posix().replace("%", "%%")
    return {
        "job_name": "draw-sweeper" if _site("name") == "dask-worker" else None,
        "cores": cores,
        # The kernels release the GIL; and with several processes no job would be replaced.
        "processes": 1,
        "nanny": False,
        # Slurm's G is Dask's GiB.
        "memory": re.sub(r"(?i)([MGT])$", r"\1iB", cluster.memory or "")
        or _site("memory")
        or f"{cores + 1}GiB",
        "walltime": walltime,
        "queue": cluster.queue,
        "account": cluster.account,
        "python": _site("python") or shlex.quote(sys.executable),
        "worker_extra_args": arguments,
        "job_extra_directives": [
            f'--output="{output}/%j.log"',
            *(_site("job-extra-directives") or ()),
            *(each.removeprefix("#SBATCH ") for each in cluster.directives),
        ],
        "job_directives_skip": [*(_site("job-directives-skip") or ()), *cluster.skip_directives],
        "job_script_prologue": [
            "export OPENBLAS_NUM_THREADS=1 DASK_DISTRIBUTED__WORKER__HTTP__ROUTES='[]'",
            "export DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False",
            # A worker that Dask pauses for lack of memory would wait for ever, and say nothing.
            "export DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE=False",
            *(_site("job-script-prologue") or ()),
            *cluster.prologue,
        ],
    }


def job_script(cluster: Cluster, out: Path) -> str:
    """The script that would be submitted, with placeholders for the scheduler and the keys."""
    options = _job_options(cluster, log_folder(out))
    if cluster.tls:
        for name in ("ca-file", "key", "cert"):
            options["worker_extra_args"] += [f"--tls-{name}", name.upper().replace("-", "_")]
    protocol = "tls://" if cluster.tls else "tcp://"
    options |= {"interface": cluster.interface, "protocol": protocol, "submissions": []}
    with dask.config.set(_NO_LOG_DIRECTORY):
        return str(_Job(f"{protocol}SCHEDULER", name="NAME", **options).job_script())


def _scheduler_options(cluster: Cluster) -> dict[str, Any]:
    options = dict(_site("scheduler-options") or {})
    if cluster.scheduler_interface:
        options.pop("host", None)
        options["interface"] = cluster.scheduler_interface
    default = None if "host" in options else cluster.interface or _site("interface")
    interface = options.get("interface", default)
    if interface and interface not in (here := psutil.net_if_addrs()):
        raise InputError(
            f"cluster: this machine has no network interface '{interface}'. Set "
            f"cluster.scheduler_interface to one of {listing(here)}."
        )
    return options | {"dashboard": False, "dashboard_address": PRIVATE_PAGES}


@contextmanager
def slurm_cluster(cluster: Cluster, out: Path | None) -> Iterator[tuple[SLURMCluster, Watch]]:
    """The cluster, and the function that keeps its jobs coming. On leaving, they are cancelled."""
    if lacking := [name for name in ("sbatch", "squeue", "scancel") if not shutil.which(name)]:
        raise RunError(
            f"Slurm's {listing(lacking)} cannot be found. Run this on a login node, or use "
            "--cluster local."
        )
    if not hasattr(SLURMJob, "_job_id_from_submit_output"):
        raise RunError(
            "This release of dask-jobqueue reads sbatch's answer in a new way, so the wrong job "
            "might be cancelled. Upgrade draw-sweeper, or install dask-jobqueue 0.9."
        )
    logs, scheduler_options = log_folder(out), _scheduler_options(cluster)
    logs.mkdir(mode=0o700, parents=True, exist_ok=True)
    submissions: list[Submission] = []
    # Keys go where the workers can see them, in a folder that only their owner can read.
    sites = _site("shared-temp-directory")
    shared = Path(os.path.expandvars(sites)).expanduser() if sites else logs
    with ExitStack() as stack:
        keys = stack.enter_context(TemporaryDirectory(prefix=".keys-", dir=shared))
        # dask-jobqueue expands variables in the path, but not in a variable's value.
        stack.enter_context(patch.dict(os.environ, {_KEYS: keys}))
        stack.enter_context(dask.config.set(_NO_LOG_DIRECTORY))
        # Before the cluster closes, and again after, for a job that was just being submitted.
        stack.callback(_cancel, submissions)
        jobs = SLURMCluster(
            job_cls=_Job,  # type: ignore[arg-type]  # annotated upstream as an instance
            submissions=submissions,
            security=cluster.tls or None,
            shared_temp_directory=f"${_KEYS}",
            interface=cluster.interface,
            scheduler_options=scheduler_options,
            silence_logs=logging.CRITICAL,
            **_job_options(cluster, logs),
        )
        stack.callback(_close_key_files, jobs)
        stack.enter_context(jobs)
        stack.callback(_cancel, submissions)
        supervisor = Supervisor(jobs, cluster, submissions, logs)
        supervisor.start()
        yield jobs, supervisor.watch


def _close_key_files(jobs: SLURMCluster) -> None:
    """dask-jobqueue would leave them open until it is collected, after their folder has gone."""
    for name in ("ca_file", "key", "cert"):
        if file := getattr(jobs, f"_job_{name}", None):
            file.close()


def _cancel(submissions: list[Submission]) -> None:
    live = [each for each in submissions if each.job_id and not each.ended]
    for name in {each.cluster for each in live}:
        command = [
            "scancel",
            *on_cluster(name),
            *(str(e.job_id) for e in live if e.cluster == name),
        ]
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=60, check=False)
