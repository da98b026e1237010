import os
import shutil
import subprocess
import sys

import pytest


def need(found, what):
    """CI must have everything. Elsewhere the test says that it was skipped."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found


@pytest.fixture(scope="session")
def chromium():
    return need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")


@pytest.fixture(scope="session")
def sage():
    try:
        import sage.all__sagemath_brial
        import sage.all__sagemath_modules as sage
    except ImportError:
        need(False, "Sage (passagemath-modules and passagemath-brial)")
    return sage


@pytest.fixture(scope="session")
def command():
    """The installed command, as a list of arguments to extend."""
    return [os.path.join(os.path.dirname(sys.executable), "shiftbox")]


@pytest.fixture(scope="session")
def output(command):
    return lambda *arguments: (
        subprocess.run([*command, *arguments], check=True, capture_output=True, text=True).stdout
    )
