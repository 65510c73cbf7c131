"""The build: setuptools, with a step that finds the hot modules and compiles those that changed.

A module is hot if it has a `.pxd` beside it. Those called `native` are only C for the others.
"""

import hashlib
import os
import re
import shutil
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension
from setuptools.build_meta import *  # noqa: F403
from setuptools.command.build_ext import build_ext

PACKAGE = Path("procsim")
BACKEND = Path(".build/backend.py")
CACHE = Path("build", "compiled", EXTENSION_SUFFIXES[0].strip("."))

# The annotations are for mypy and the reader. Cython takes its types from the .pxd alone.
DIRECTIVES = {"language_level": 3, "annotation_typing": False, "auto_pickle": False}
# Fused multiply-add is off because the compiled kernel must round exactly as the interpreter does.
# Vectorizing only slows code that updates a few fields at a time.
FLAGS = ["-O3", "-g0", "-fno-plt", "-fno-tree-vectorize", "-ffp-contract=off"]


def hot_modules() -> list[Extension]:
    """The largest come first, so that the cores finish together."""
    sources = [pxd.with_suffix(".py") for pxd in PACKAGE.rglob("*.pxd") if pxd.stem != "native"]
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            extra_compile_args=FLAGS,
            optional=True,  # with no compiler, the same source runs interpreted
        )
        for source in sorted(sources, key=os.path.getsize, reverse=True)
    ]


def declarations(pxd: Path, found: set[Path]) -> set[Path]:
    """A `.pxd`, and all that it takes in, directly or not."""
    if pxd.exists() and pxd not in found:
        found.add(pxd)
        for module, names in re.findall(r"^from (\S+) cimport (.+)", pxd.read_text("utf-8"), re.M):
            path = Path(*module.split("."))
            for each in path, *(path / name.split()[0] for name in names.split(",")):
                declarations(each.with_suffix(".pxd"), found)
    return found


def cached(module: Extension) -> Path:
    """Where a build is kept. It goes by content, since pip makes its tools anew for each build."""
    source = Path(module.sources[0])
    files = [BACKEND, source, *sorted(declarations(source.with_suffix(".pxd"), set()))]
    tools = sys.version, Cython.__version__, *map(os.environ.get, ("CC", "CFLAGS", "LDFLAGS"))
    digest = hashlib.sha256(repr([tools, *map(Path.read_bytes, files)]).encode())
    return CACHE / module.name / digest.hexdigest()


class Compile(build_ext):
    """Compiles on all cores whatever is not in the cache."""

    def finalize_options(self) -> None:
        self.distribution.ext_modules = hot_modules()
        super().finalize_options()
        self.parallel, self.force = os.cpu_count(), True

    def get_source_files(self) -> list[str]:
        return [BACKEND.as_posix()]  # for the sdist, which has the package already

    def run(self) -> None:
        # An earlier build would hide the source of a module that is no longer compiled.
        for stale in list((PACKAGE if self.inplace else Path(self.build_lib)).rglob("*")):
            if stale.name.endswith(EXTENSION_SUFFIXES[0]):
                stale.unlink()
        super().run()

    def build_extensions(self) -> None:
        self.builds = {module.name: cached(module) for module in self.extensions}
        changed = [module for module in self.extensions if not self.builds[module.name].exists()]
        translated = cythonize(
            changed,
            build_dir=self.build_temp,
            compiler_directives=DIRECTIVES,
            force=True,
            nthreads=self.parallel,
        )
        self.in_c = {module.name: module.sources for module in translated}
        super().build_extensions()

    def build_extension(self, module: Extension) -> None:
        build, target = self.builds[module.name], Path(self.get_ext_fullpath(module.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        if build.exists():
            shutil.copy(build, target)
            return
        module.sources = self.in_c[module.name]
        super().build_extension(module)
        shutil.rmtree(build.parent, ignore_errors=True)
        build.parent.mkdir(parents=True)
        shutil.copy(target, build.with_suffix(".part")).replace(build)
