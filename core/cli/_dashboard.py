"""Starting the dashboard, and compiling its kernels ahead of time."""

import os
import runpy
import socket
import subprocess
import sys
import threading
import time
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from .. import __version__
from .._errors import InputError

_ROOT = Path(__file__).resolve().parents[2]
_PORTS = range(8501, 8601)


def _free_port(host: str, ports: range) -> int:
    family, reason = socket.AF_INET6 if ":" in host else socket.AF_INET, ""
    for port in ports:
        try:
            with socket.create_server((host, port), family=family):
                return port
        except OSError as error:
            reason = str(error.strerror).partition(" (")[0]
    raise InputError(f"Cannot listen on {host}, port {ports[0]}: {reason}.")


def _listens(host: str, port: int) -> bool:
    try:
        with socket.create_connection((host, port), timeout=1):
            return True
    except OSError:
        return False


def _load_libraries(host: str, port: int) -> None:
    """Once the server is up, while the browser loads its scripts."""
    while not _listens(host, port):
        time.sleep(0.05)
    import_module("pages.runtime.warming").start()


def dashboard(
    context: typer.Context,
    host: Annotated[
        str, typer.Option(help="0.0.0.0 lets other machines in. There is no login.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default, the first free one from 8501.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """From a file of prices to a VaR report. With no command, open the dashboard."""
    if version:
        print(f"quantail {__version__}")
        raise typer.Exit
    # Jobs are already spread over the cores, and the idle threads of BLAS would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if context.invoked_subcommand:
        return
    port = _free_port(host, _PORTS if port is None else range(port, port + 1))
    shown = {"0.0.0.0": "localhost", "::": "localhost"}.get(
        host, f"[{host}]" if ":" in host else host
    )
    print(f"Quantail is at http://{shown}:{port} (Ctrl+C stops it)", flush=True)
    # Streamlit's own welcome message asks an outside service for this machine's address.
    settings = {
        "server.address": host,
        "server.port": port,
        "server.headless": not browser,
        "logger.hideWelcomeMessage": True,
    }
    flags = [f"--{name}={value}" for name, value in settings.items()]
    threading.Thread(target=_load_libraries, args=(shown.strip("[]"), port), daemon=True).start()
    # As `python -m streamlit` would, in this process: signals then reach the server directly.
    sys.argv = ["streamlit", "run", str(_ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def warm() -> None:
    """Compile the numerical kernels now, so that the first start is quick."""
    from ..present.warm import warm as compile_kernels

    code = "from core.present import warm; warm.box_jenkins(); warm.other_pages()"
    with subprocess.Popen([sys.executable, "-c", code], cwd=_ROOT) as other:  # on a second core
        compile_kernels()
    if other.returncode:
        raise typer.Exit(1)
    print("The kernels are compiled.")
