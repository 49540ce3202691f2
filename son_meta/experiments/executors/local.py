"""Running tasks in processes on this machine."""

import functools
import queue
import threading

from son_meta.experiments.executors.interface import Executor, Task, packed
from son_meta.experiments.executors.worker import Worker


class LocalExecutor(Executor):
    """Even a single job has a process of its own, so that a crash or a hang fails one run only."""

    def __init__(self, jobs: int, patience: float) -> None:
        super().__init__(patience)
        self._jobs = jobs
        self._workers: list[Worker] = []
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()

    @property
    def slots(self) -> int:
        return self._jobs

    @property
    def status(self) -> str | None:
        if any(worker.compiling for worker in self._workers):
            return "compiling to machine code, once and off the clock"
        return None

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
            self._tasks.put(None)

    def _start(self, task: Task) -> None:
        if self.pending >= len(self._workers) < self._jobs:
            worker = Worker(self._plugins, self._patience)
            self._workers.append(worker)
            threading.Thread(target=self._serve, args=(worker,), daemon=True).start()
        self._tasks.put(task)

    def _serve(self, worker: Worker) -> None:
        while task := self._tasks.get():
            problem = functools.partial(packed, task.problem)
            try:
                self._ended.put((task, worker.run(id(task.problem), problem, task.arguments)))
            except Exception as error:
                self._ended.put((task, error))
