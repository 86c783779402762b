"""Processes that save designs, as a server's workers do."""

import multiprocessing

import headrace
from headrace_dashboard.storage.designs import Store, new_revision

# Each is forked from one process that has loaded the libraries, and has opened no database.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["headrace.examples", "headrace_dashboard.storage.designs"])


def save_when_told(line, url, saves):
    store, plant, over = Store(url), headrace.example(), None
    line.send("ready")
    line.recv()
    for _ in range(saves):
        over = store.save(plant, new_revision("design", "worker"), over)[0].id
        line.send(over)


class Saver:
    def __init__(self, url, saves):
        self.line, far_end = PROCESSES.Pipe()
        self.process = PROCESSES.Process(target=save_when_told, args=(far_end, url, saves), daemon=True)
        self.process.start()
        far_end.close()

    def confirmations(self):
        """The revisions that it says it has saved, until it ends."""
        while True:
            try:
                yield self.line.recv()
            except EOFError:
                return

    def wait(self):
        self.process.join(60)
        assert self.process.exitcode is not None
        return self.process.exitcode


def release(savers):
    """Once all are ready, so that they start together."""
    assert [each.line.recv() for each in savers] == ["ready"] * len(savers)
    for each in savers:
        each.line.send("go")
