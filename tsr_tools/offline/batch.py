"""Many recordings, in processes of this computer or on a Dask cluster."""

import hashlib
import multiprocessing
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

from tsr_common.errors import InputError
from tsr_tools.offline.job import FILE_OVERRIDES, Job, Outcome
from tsr_tools.offline.results_folder import is_finished
from tsr_tools.offline.runner import run_job

_CONNECT_SECONDS = 10


def plan(template: Job, recordings: Sequence[Path]) -> list[Job]:
    """A job per recording, each with a subfolder named after it."""
    unique = list({path.resolve(): path for path in recordings}.values())
    names = [path.resolve().stem if path.is_file() else path.resolve().name for path in unique]
    repeats = Counter(names)
    jobs = []
    for path, name in zip(unique, names, strict=True):
        digest = hashlib.sha256(bytes(path.resolve())).hexdigest()[:8]
        folder = name if repeats[name] == 1 else f"{name}-{digest}"
        jobs.append(replace(template, recording=path, out=template.out / folder))
    return jobs


def attempt(job: Job) -> Outcome:
    """Run a job unless it is finished already. Whatever goes wrong ends only this job."""
    try:
        return Outcome(job.recording, job.out, "skipped") if is_finished(job) else run_job(job)
    except Exception as error:
        return _failure(job, error)


def run_locally(jobs: Sequence[Job], workers: int) -> Iterator[Outcome]:
    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(_in_own_process, job) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    """The workers need tsr, and the same files under the same paths."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install '.[cluster]'") from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from error
    with client:
        futures = {client.submit(attempt, _absolute(job), pure=False): job for job in jobs}
        for future in distributed.as_completed(futures):
            try:
                yield future.result()
            except Exception as error:
                yield _failure(futures[future], error)


def _in_own_process(job: Job) -> Outcome:
    """So that even a decoder's crash costs one recording."""
    if is_finished(job):
        return Outcome(job.recording, job.out, "skipped")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(attempt, job).result()
        except Exception as error:
            return _failure(job, error)


def _failure(job: Job, error: Exception) -> Outcome:
    cause = str(error) if isinstance(error, InputError) else f"{job.recording}: {error!r}"
    return Outcome(job.recording, job.out, "failed", error=cause)


def _absolute(job: Job) -> Job:
    gps = job.options.gps and job.options.gps.resolve()
    return replace(
        job,
        recording=job.recording.resolve(),
        out=job.out.resolve(),
        config=job.config.resolve() if job.config and job.config.exists() else job.config,
        overrides={
            name: str(Path(value).resolve()) if name in FILE_OVERRIDES else value
            for name, value in job.overrides.items()
        },
        options=replace(job.options, gps=gps),
    )
