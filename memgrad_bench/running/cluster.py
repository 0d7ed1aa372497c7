"""The same tasks on a Dask cluster. Each Dask thread drives a worker process of ours, so a crash or a run that is
stuck costs one task there too. A user's source files travel with the tasks."""

import asyncio
import logging
import math
import multiprocessing
import os
import re
import socket
import tempfile
import threading
import time
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from memgrad_bench.config.usercode import Code
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.extras import require
from memgrad_bench.core.messages import explain, notes
from memgrad_bench.core.result import Status
from memgrad_bench.running.environment import Environment, environment, source_digest
from memgrad_bench.running.parcel import Parcel
from memgrad_bench.running.pool import Worker
from memgrad_bench.running.tasks import Done, OutOfTime, T, Task, Unfinished

CONNECT_SECONDS = 5
IDLE_SECONDS = 30  # after which a node's process ends, should the command be killed before it can say so


class ClusterPool:
    def __init__(self, address: str) -> None:
        if not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d{1,5}", address):
            raise InputError(f"the scheduler's address must look like tcp://HOST:PORT, got '{address}'")
        require("distributed", "cluster", "--scheduler")
        import distributed

        self.address = address
        self.sender = uuid.uuid4().hex
        self.logger = logging.getLogger("distributed")
        self.level = self.logger.level
        self.logger.setLevel(logging.CRITICAL)  # its tracebacks would bury our one line
        try:
            with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
                thread.submit(asyncio.run, _greet(address)).result()
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # whatever else listens there can fail in any way
            self.logger.setLevel(self.level)
            raise InputError(_why_unreachable(address, error)) from None
        if not self.client.nthreads():
            notes.warning(f"the scheduler at {address} has no workers yet; waiting for them")

    def environments(self) -> list[Environment]:
        """Those of the workers that are there now."""
        with suppress(Exception):  # a cluster that fails says so when it is given work
            return list(set(self.client.run(environment, on_error="ignore").values()))
        return []

    def perform_all(
        self, tasks: Sequence[Task[T]], code: Code, deadline: float = math.inf
    ) -> Generator[tuple[int, Done[T] | Unfinished], None, None]:
        import distributed

        parcel = Parcel.of(self.sender, {target for task in tasks for target in task.targets()}, code)
        try:
            # One map keeps its order, so the longest tasks still start first.
            keys = [f"memgrad-{uuid.uuid4().hex}" for _ in tasks]
            futures = self.client.map(perform_remotely, tasks, key=keys, parcel=parcel)
            indices = {key: index for index, key in enumerate(keys)}
            ended = distributed.as_completed(futures, loop=self.client.loop, with_results=True, raise_errors=False)
            del futures  # so that the cluster may forget each outcome once we have it
            for future, result in ended:
                if future.status == "error":
                    _, result, _ = result  # the exception, between its type and its traceback
                if isinstance(result, distributed.KilledWorker):
                    result = Unfinished(Status.ERROR, "every Dask worker that took this run died")
                if not isinstance(result, Done | Unfinished):
                    raise result
                yield indices[future.key], result
                if time.time() > deadline:
                    raise OutOfTime
        except (InputError, OutOfTime):
            raise
        except (Exception, asyncio.CancelledError) as error:
            raise InputError(
                f"the cluster at {self.address} failed ({explain(error)[:200]}). Its scheduler and workers need this "
                "same memgrad installed. Finished runs are stored, so the same command does only what is left"
            ) from None

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            if self.client.status == "running":
                self.client.run(dismiss, self.sender, on_error="ignore")
            self.client.close(timeout=CONNECT_SECONDS)
        self.logger.setLevel(self.level)


async def _greet(address: str) -> None:
    """A Client waits for ever on a port that accepts a connection and then says nothing, so ask first."""
    import distributed

    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as remote:
        identity = await asyncio.wait_for(remote.identity(), CONNECT_SECONDS)
        if identity["type"] != "Scheduler":
            raise ConnectionError


def _why_unreachable(address: str, error: BaseException) -> str:
    scheme, _, place = address.rpartition("://")
    host, _, port = place.rpartition(":")
    silent = f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
    try:
        socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()
    except (OSError, OverflowError):
        return silent
    if scheme != "tls":
        return f"{silent}, though its port is open; a scheduler that uses TLS needs tls:// and its certificates"
    while error.__cause__:
        error = error.__cause__
    return (
        f"the port of {address} is open, but no TLS connection was made ({explain(error)[:200]}). "
        "Dask's configuration must name distributed.comm.tls.ca-file, client.cert and client.key"
    )


# On a node: for each sender and Dask thread, our process and the folder that holds the sender's files.
_stations: dict[tuple[str, int], tuple[Worker, tempfile.TemporaryDirectory[str]]] = {}


def perform_remotely(task: Task[T], parcel: Parcel) -> Done[T] | Unfinished:
    if parcel.source != source_digest():
        raise InputError("a Dask worker has another version of memgrad; install this same one on the cluster")
    # Dask's nanny marks its worker as a daemon, which may have no children. Ours end with their parent in any case.
    multiprocessing.current_process().daemon = False
    # The nanny also sets this, under which glibc hands back each long temporary, and a run takes twice as long.
    os.environ.pop("MALLOC_TRIM_THRESHOLD_", None)
    station = parcel.sender, threading.get_ident()
    if station not in _stations:
        _stations[station] = Worker(IDLE_SECONDS), tempfile.TemporaryDirectory(prefix="memgrad-")
    process, folder = _stations[station]
    root = Path(folder.name).resolve()
    ended = process.perform(task, parcel.unpack(root))
    if isinstance(ended, Done):  # the copies stand for the sender's own files
        ended = replace(ended, reads={path.removeprefix(str(root)): mark for path, mark in ended.reads.items()})
    return ended


def dismiss(sender: str) -> None:
    """End the processes of one command on this node, and remove its files."""
    for its_sender, thread in list(_stations):
        if its_sender == sender:
            process, folder = _stations.pop((sender, thread))
            process.close()
            folder.cleanup()
