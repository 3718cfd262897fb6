"""numba's cache on disk, made so that no fault in it can stop a fit or spoil one."""

import pickle
import sys
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class ForgivingCache(FunctionCache):
    """What cannot be read is compiled afresh, and what cannot be written is kept in memory."""

    # Whether this process compiled a kernel that the next one would load from disk.
    has_saved = False

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _imported_code(function.__globals__)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        # Unpickling damaged bytes can raise anything.
        except Exception:
            # Saving reads the index first, so a damaged one has to go.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            return
        ForgivingCache.has_saved = True


def _imported_code(namespace: Mapping[str, Any]) -> list[int]:
    """A checksum of each module of ours whose functions a kernel can reach from its own.

    A kernel holds a copy of all that it calls, and numba would look only at its own file.
    """
    reached: set[str] = set()
    pending = [namespace]
    while pending:
        for value in list(pending.pop().values()):
            home = str(getattr(value, "__module__", ""))
            if home.startswith(f"{__package__}.") and home not in reached:
                reached.add(home)
                pending.append(vars(sys.modules[home]))
    return [_checksum(module) for module in sorted(reached)]


@cache
def _checksum(module: str) -> int:
    return zlib.crc32(Path(str(sys.modules[module].__file__)).read_bytes())


class _CheckedFiles(IndexDataCacheFile):
    """Machine code with a changed byte still unpickles, and would then crash or miscalculate."""

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        entry = super().load(key)
        if entry is None:
            return None
        checksum, content = entry
        if zlib.crc32(content) != checksum:
            return None
        # Two processes that compile at once may give one file name to different signatures.
        saved_key, data = pickle.loads(content)
        return data if saved_key == key else None
