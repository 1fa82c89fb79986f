"""Locks on files, which the system lets go of however their holder ends."""

import sys
from typing import IO


def try_lock(file: IO[bytes]) -> bool:
    """Lock `file` until it is closed. False if it is locked already, even by this process.

    Windows also bars others from the byte at the file's position, so lock a file with no content.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if sys.platform == "win32" or isinstance(error, BlockingIOError):  # Wine gives no code
            return False
        raise
    return True
