import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
from {package}.laws._fit import _student_constant as compiled
print(round(compiled(0.2), 9), sum(compiled.stats.cache_hits.values()))
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
"""


def start(cache, package="core", before=""):
    return subprocess.Popen(
        [sys.executable, "-B", "-c", before + SCRIPT.format(package=package)],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        cwd=Path(__file__).parents[1],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """The value, whether it came from the cache, and what was said."""
    out, said = process.communicate()
    assert process.returncode == 0, said
    value, hits = out.split()
    return value, hits == "1", said


def test_two_processes_compile_once_and_a_damaged_file_heals(tmp_path):
    runs = [finish(one) for one in [start(tmp_path), start(tmp_path, "quantail.core")]]
    value = runs[0][0]
    assert sorted(runs) == [(value, False, ""), (value, True, "")]
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (b"", whole[:-100] + bytes(100)):
        file.write_bytes(damaged)
        again, was_kept, said = finish(start(tmp_path))
        assert (again, was_kept, said.count("was damaged")) == (value, False, 1)
    assert finish(start(tmp_path)) == (value, True, "")


@pytest.mark.skipif(sys.platform == "win32", reason="It limits the size of files.")
def test_a_full_disk_costs_only_the_cache(tmp_path):
    _, was_kept, said = finish(start(tmp_path, before=FULL_DISK))
    assert not was_kept
    assert len(said.splitlines()) == 1
    assert "cannot keep its compiled code" in said
    assert not [file for file in tmp_path.rglob("*") if file.suffix in (".nbc", ".tmp")]


def test_the_warm_up_tells_compiling_from_loading(tmp_path):
    watch = (
        "from core.present import warm\n"
        "with warm.watching_the_compiler() as is_compiling:\n"
        "    warm.compiler()\n"
        "import sys; print(is_compiling(), file=sys.stderr)\n"
    )
    said = [finish(start(tmp_path, before=watch))[2] for _ in range(2)]
    assert said == ["True\n", "False\n"]
