"""The demo's own process. `launch` starts it with a host, a port and an empty folder."""

import os
import shutil
import signal
import sys
import threading
import traceback

import django
from django.core.management import CommandError

_stopping = threading.Event()


def _main(host: str, port: str, folder: str) -> None:
    os.environ.update(CMU_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="cmu.settings")
    status = 1
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, _interrupt_once)
        threading.Thread(target=_stop_with_launcher, daemon=True).start()
        django.setup()
        from cmu.demo.show import show

        show(host, int(port))
        status = 0
    except KeyboardInterrupt:
        status = 0
    except CommandError as error:
        print(error, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    _stopping.set()
    shutil.rmtree(folder, ignore_errors=True)
    # The gateway's and the workers' threads never end, and would now complain of the database.
    os._exit(status)


def _interrupt_once(*_: object) -> None:
    if not _stopping.is_set():
        _stopping.set()
        raise KeyboardInterrupt


def _stop_with_launcher() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


_main(*sys.argv[1:])
