"""Builds the wheel: CMake's installation, placed inside the Python package. CMAKE_ARGS adds to CMake's arguments."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
WORK = Path("build", "pip")
# What the build needs of each Debian package.
PROGRAMS = {"cc": "gcc", "make": "make", "cmake": "cmake", "pkg-config": "pkg-config"}
LIBRARIES = {"jemalloc": "libjemalloc-dev", "lua5.4": "liblua5.4-dev", "jansson": "libjansson-dev", "expat": "libexpat1-dev",
             "zlib": "zlib1g-dev", "libpcap": "libpcap-dev", "libseccomp": "libseccomp-dev", "sqlite3": "libsqlite3-dev", "libmd": "libmd-dev"}
FILES = {"/usr/share/javascript/chart.js/chart.min.js": "libjs-chart.js"}


def require_packages() -> None:
    missing = {name: package for name, package in PROGRAMS.items() if not shutil.which(name)}
    missing |= {name: package for name, package in LIBRARIES.items() if "pkg-config" in missing or subprocess.call(["pkg-config", "--exists", name])}
    missing |= {name: package for name, package in FILES.items() if not Path(name).exists() and "CHART_JS" not in os.environ.get("CMAKE_ARGS", "")}
    if missing:
        sys.exit(f"The build needs {', '.join(missing)}. On Debian or Ubuntu:\n\n    sudo apt install {' '.join(missing.values())}\n")


class BuildWithCMake(build_py):  # type: ignore[misc]
    def run(self) -> None:
        require_packages()
        tree, package = WORK / "cmake", Path(self.build_lib, "swans")
        shutil.rmtree(package, ignore_errors=True)
        subprocess.check_call(["cmake", "-S", ROOT, "-B", tree, "-DJIST_BUILD_BENCHMARKS=OFF", "-DCMAKE_INSTALL_LIBDIR=lib",
                               "-DJIST_PYTHON_DIR=python", *shlex.split(os.environ.get("CMAKE_ARGS", ""))])
        subprocess.check_call(["cmake", "--build", tree, "--target", "swans_runtime", "--parallel", str(len(os.sched_getaffinity(0)))])
        subprocess.check_call(["cmake", "--install", tree, "--component", "runtime", "--strip", "--prefix", (package / "prefix").resolve()])
        shutil.copytree(package / "prefix" / "python" / "swans", package, dirs_exist_ok=True)
        shutil.rmtree(package / "prefix" / "python")
        library = package / "library.txt"
        library.write_text(library.read_text().replace("../..", "prefix"))


WORK.mkdir(parents=True, exist_ok=True)
setup(version=re.findall(r"project\(jist VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      cmdclass={"build_py": BuildWithCMake},
      options={"build": {"build_base": str(WORK)}, "bdist_wheel": {"plat_name": sysconfig.get_platform()}})
