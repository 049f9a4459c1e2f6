"""SQLite bags of every version, opened so that nothing is written beside them."""

import shutil
import sqlite3
from pathlib import Path

from tsr_common.errors import InputError
from tsr_tools.recordings.bags.storage import Channel, Storage, type_name


class SqliteStorage(Storage):
    def __init__(self, path: Path, scratch: Path) -> None:
        """`scratch` is a free path for a copy, should one be needed."""
        super().__init__(path)
        self._connection: sqlite3.Connection | None = None
        self._uri = f"{path.resolve().as_uri()}?immutable=1"
        for suffix in ("-wal", "-journal"):
            # A killed recorder leaves its last changes in a log, and applying that log writes.
            log = path.with_name(path.name + suffix)
            if log.exists() and log.stat().st_size:
                shutil.copyfile(path, scratch)
                shutil.copyfile(log, scratch.with_name(scratch.name + suffix))
                self._uri = scratch.resolve().as_uri()
        try:
            topics = self._query("SELECT id, name, type, serialization_format FROM topics")
            for channel, topic, name, encoding in topics:
                self.channels[channel] = Channel(str(topic), type_name(str(name)), str(encoding))
            rows = self._query("SELECT id, topic_id, timestamp FROM messages ORDER BY id")
            for row, channel, time_ns in rows:
                self.add(channel or 0, int(time_ns or 0), 0, row)
        except sqlite3.Error as error:
            self.damage = f"cut off or damaged ({error})"

    def read(self, chunk: int, offset: int) -> bytes:
        try:
            row = self._query("SELECT data FROM messages WHERE id = ?", offset).fetchone()
        except sqlite3.Error as error:
            raise InputError(f"the bag is cut off or damaged here ({error})") from error
        if row is None or not isinstance(row[0], bytes):
            raise InputError("the bag is damaged here")
        return row[0]

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def _query(self, statement: str, *values: int) -> sqlite3.Cursor:
        if self._connection is None:
            self._connection = sqlite3.connect(self._uri, uri=True, check_same_thread=False)
            # Without this, SQLite refuses a file that is shorter than its header says.
            self._connection.execute("PRAGMA writable_schema = ON")
        return self._connection.execute(statement, values)
