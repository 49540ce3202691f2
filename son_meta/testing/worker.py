"""The process in which plugins are tried, so that one which hangs or crashes can be named.

It reads its orders on standard input, and writes one JSON event a line on standard output.
"""

import json
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable

from son_meta.errors import InfeasibleError, PluginError
from son_meta.host.blame import blaming
from son_meta.host.processes import import_plugins
from son_meta.host.registry import registry
from son_meta.native import clock
from son_meta.testing.rules import Rule, Violation
from son_meta.testing.subjects import Subject

BEAT_SECONDS = 0.2


def main() -> None:
    packed, subjects = pickle.load(sys.stdin.buffer)
    events, lock = os.fdopen(os.dup(1), "w"), threading.Lock()
    os.dup2(2, 1)  # What plugins print must not mix with the events.

    def tell(*event: str) -> None:
        with lock:
            print(json.dumps(event), file=events, flush=True)

    threading.Thread(target=_beat, args=(clock.pause_probe(), tell), daemon=True).start()
    import_plugins(packed)
    for subject in subjects:
        try:
            _try(subject, tell)
        except PluginError as error:
            tell("broken", Rule.SURVIVES, str(error))
        tell("done")


def _beat(compiling: Callable[[], bool], tell: Callable[..., None]) -> None:
    """Keep compilation from being taken for a hang, and never outlive the suite."""
    while True:
        time.sleep(BEAT_SECONDS)
        try:
            tell("compiling" if compiling() else "alive")
        except OSError:
            os._exit(1)


def _try(subject: Subject, tell: Callable[..., None]) -> None:
    # Ten samples that each wait out the same fault would say nothing new.
    violations = 0
    for sample in subject.samples():
        place = f"on the {sample.kind} sample {sample.name!r}"
        if subject.problem is None and sample.kind in registry().newer_kinds:
            tell("newer")
        tell("trying", place)
        try:
            with blaming("it", passing=(PluginError, InfeasibleError)):
                for rule in subject.check(sample):
                    tell("kept", rule)
        except Violation as violation:
            tell("broken", violation.rule, f"{place}: {violation}")
            if violation.rule is Rule.REPEATABLE:
                return  # Where its runs agree by chance, the compiler would get the blame.
            violations += 1
        except (PluginError, InfeasibleError) as error:
            tell("broken", Rule.SURVIVES, f"{place}: {error}")
        if violations == 2:
            return


if __name__ == "__main__":
    main()
