import os
import signal
import sysconfig

import pytest
from hypothesis import HealthCheck, settings

from huffpress import engine as engines

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Shells, tar and sort must find the huffpress that is under test.
os.environ["PATH"] = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(autouse=True, scope="session")
def _default_signals():
    """Programs that the tests start get the default for each signal, however we were started.

    `nohup` ignores SIGHUP, and `&` in a script SIGINT and SIGQUIT. A new program inherits what is
    ignored or blocked, but no handler. So a handler that does nothing takes the place of ignoring.
    """
    for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGALRM":
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_SETMASK, [])


@pytest.fixture(autouse=True)
def _fresh_state(tmp_path, monkeypatch):
    """Each test starts in an empty folder, and leaves the engine as it found it."""
    monkeypatch.chdir(tmp_path)
    before = engines.name()
    yield
    engines.use(before)


@pytest.fixture(params=engines.available())
def engine(request, monkeypatch):
    """Run a test, and the commands that it starts, on every engine."""
    engines.use(request.param)
    monkeypatch.setenv("HUFFPRESS_ENGINE", request.param)
    return request.param


@pytest.fixture
def report(capfd):
    """Runs stats, tree or explain in this process."""
    from lessons import Commands

    return Commands(capfd)
