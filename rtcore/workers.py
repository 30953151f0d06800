"""Processes for work that holds the GIL, where threads would leave all but one core idle.

Not `multiprocessing`'s: forking is unsafe beside Prefect's threads, and spawning runs the caller's script again. Each
worker takes pickled calls on its standard input and ends when that closes, as it does even if its parent is killed.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
MOST_WORKERS = 8
_CALLS_AT_ONCE = 100

_in_use: ContextVar["Workers | None"] = ContextVar("workers", default=None)
_spares: list["Process"] = []


class WorkerLostError(Exception):
    """A worker process died."""


class _Forked:
    """A worker that is a copy of this process, with as much of `Popen` as `Workers` uses."""

    def __init__(self) -> None:
        calls, answers = os.pipe(), os.pipe()
        self.pid = os.fork()
        if not self.pid:
            try:
                os.setsid()
                os.dup2(calls[0], 0)
                os.dup2(answers[1], 1)
                # Or the other processes that this one's parent started would never see their input close.
                os.closerange(3, os.sysconf("SC_OPEN_MAX"))
                sys.stdout = sys.stderr = os.fdopen(2, "w", 1)
                _serve(())
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
        os.close(calls[0])
        os.close(answers[1])
        self.stdin, self.stdout = os.fdopen(calls[1], "wb"), os.fdopen(answers[0], "rb")

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        os.waitpid(self.pid, 0)
        with self.stdin, self.stdout:
            pass


Process = subprocess.Popen[bytes] | _Forked


@contextmanager
def spare_workers(count: int) -> Iterator[None]:
    """Copies of this process, which the next `Workers` take up with nothing left to import.

    Only for a program's own start, before any thread whose locks a worker could need, and only on Linux.
    """
    gc.freeze()
    with suppress(OSError):
        _spares.extend(_Forked() for _ in range(count if sys.platform == "linux" else 0))
    try:
        yield
    finally:
        while _spares:
            with (spare := _spares.pop()):
                spare.kill()


class Workers:
    """Until `start`, calls run on the caller's own thread, unless there were spare workers to take up."""

    def __init__(self, count: int) -> None:
        self._count, self._closed = count, False
        self._modules: Sequence[str] = ()
        self._all = [_spares.pop() for _ in _spares[:count]]
        self._idle, self.started = self._all.copy(), bool(self._all)
        self._turns, self._changing = threading.Semaphore(count), threading.RLock()

    @contextmanager
    def in_use(self) -> Iterator["Workers"]:
        token = _in_use.set(self)
        try:
            yield self
        finally:
            _in_use.reset(token)
            with self._changing:
                self._closed = True
                self.rest()
                for process in self._all:
                    process.kill()

    def start(self, modules: Sequence[str] = ()) -> None:
        """They import `modules` while the caller goes on."""
        with self._changing:
            self.started, self._modules = True, modules
            while len(self._all) < self._count:
                self._idle.append(self._new_process())

    def rest(self) -> None:
        """End the idle processes, to free their memory. A later call starts another."""
        with self._changing:
            while self._idle:
                self._end(self._idle.pop())

    def call(self, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        if not self.started:
            return work(*args, **kwargs)
        call = pickle.dumps((work, args, kwargs), pickle.HIGHEST_PROTOCOL)
        with self._turns:
            with self._changing:
                process = self._idle.pop() if self._idle else self._new_process()
            assert process.stdin and process.stdout
            try:
                process.stdin.write(call)
                process.stdin.flush()
                result: T
                result, error = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError) as cause:
                self._end(process)
                raise WorkerLostError("A worker process died. Was the machine out of memory?") from cause
            self._idle.append(process)
        if error:
            raise error
        return result

    def _end(self, process: Process) -> None:
        with self._changing, suppress(OSError), process:
            self._all.remove(process)
            process.kill()

    def _new_process(self) -> Process:
        if self._closed:
            raise WorkerLostError("The run has ended.")
        env = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        env |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        # In a session of its own, so that Ctrl-C is the parent's to handle.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *self._modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=env,
            start_new_session=True,
        )
        self._all.append(process)
        return process


def on_a_worker(work: Callable[P, T]) -> Callable[P, T]:
    """`work`, done by the workers in use, if any. It must be a module's own function."""

    @wraps(work)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        return _call(work, *args, **kwargs)

    return call


def _call(work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Apart from `on_a_worker`, whose closure Dask must pickle: a context variable cannot be."""
    workers = _in_use.get()
    return workers.call(work, *args, **kwargs) if workers else work(*args, **kwargs)


def across_workers(work: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
    """`work(*call)` for each call, in order. Where there are very many, any workers in use share them."""
    workers = _in_use.get()
    if not workers or not workers.started or len(calls) < 2 * _CALLS_AT_ONCE:
        return _each(work, calls)
    parts = (calls[first : first + _CALLS_AT_ONCE] for first in range(0, len(calls), _CALLS_AT_ONCE))
    threads = ThreadPoolExecutor(MOST_WORKERS)
    try:
        return [one for part in threads.map(lambda part: workers.call(_each, work, part), parts) for one in part]
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _each(work: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
    return [work(*call) for call in calls]


def _answer(work: Callable[..., Any], args: Any, kwargs: Any) -> tuple[Any, Exception | None]:
    try:
        return work(*args, **kwargs), None
    except Exception as error:
        # Pickling keeps an exception's notes, but neither its traceback nor its cause.
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return None, error


def _serve(modules: Sequence[str]) -> None:
    calls, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    for module in modules:
        import_module(module)
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(_answer(*pickle.load(calls)), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])
