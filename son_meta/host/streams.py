"""Standard output and error that never raise: a reader may leave, and a disk may fill."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

# Windows reports a pipe without a reader as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


class ForgivingStream:
    """A text stream that drops whatever is written from its first failure on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def loss(self) -> OSError | None:
        """Why text that somebody still wanted was dropped, if any was."""
        return None if self._failure and self._failure.errno in _READER_LEFT else self._failure

    def write(self, text: str) -> int:
        self._attempt("write", text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def flush(self) -> None:
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        try:
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            self._failure = self._failure or error
            # What is left in the buffer would fail again when Python exits.
            with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextlib.contextmanager
def forgiving_streams() -> Iterator[ForgivingStream]:
    """Replace both streams with ones that take any text and any failure. Yield standard output."""
    _reserve_descriptors()
    before = sys.stdout, sys.stderr
    out, err = (ForgivingStream(_for_any_text(stream)) for stream in before)
    sys.stdout, sys.stderr = out, err
    try:
        yield out
    finally:
        out.flush()
        err.flush()
        sys.stdout, sys.stderr = before


def _reserve_descriptors() -> None:
    """After `2>&-`, the next file opened would be taken for standard error."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _for_any_text(stream: TextIO | None) -> TextIO:
    """Windows gives files and pipes a code page that lacks most of the world's letters."""
    if stream is None:
        return io.StringIO()
    if isinstance(stream, io.TextIOWrapper):
        chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
        stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")
    return stream
