"""Compiles the kernels that changed. It is the wheel's build hook, and `make kernels` runs it as a script."""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent
PACKAGE = "ruleengine.kernels"
# Run by its path: the package's dependencies are not installed while it is built.
KERNELS = runpy.run_path(str(ROOT / "ruleengine/kernels/__init__.py"))
SOURCES, COMPILED = Path(KERNELS["FOLDER"]), Path(KERNELS["COMPILED_FOLDER"])

# Every index is checked unless a function says otherwise, and one below 0 is an error.
DIRECTIVES = {"language_level": 3, "wraparound": False, "auto_pickle": False}
# Fused multiplication and addition would round differently from Python.
FLAGS = (
    []
    if os.name == "nt"
    else ["-O2", "-ftree-vectorize", "-g0", "-ffp-contract=off", *os.environ.get("CFLAGS", "").split()]
)


def runtime_path():
    """Cython's own support code, which the kernels share. That makes each quicker to compile and to import."""
    from Cython import __version__

    return COMPILED / f"cython_{__version__.replace('.', '_')}{EXTENSION_SUFFIXES[0]}"


def compile_module(target):
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    runtime = f"{PACKAGE}._compiled.{runtime_path().name.partition('.')[0]}"
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        if target == runtime_path():
            module, sources = runtime, [runtime.rpartition(".")[2] + ".c"]
        else:
            name = target.name.partition("-")[0]
            folder = Path(*PACKAGE.split("."))
            folder.mkdir(parents=True)
            module, sources = f"{PACKAGE}.{name}", [shutil.copy(SOURCES / f"{name}.py", folder)]
            shutil.copy(SOURCES / "support.pxd", folder / f"{name}.pxd")
        extensions = cythonize(
            [Extension(module, sources, extra_compile_args=FLAGS)],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=runtime,
            include_path=["."],
            quiet=True,
        )
        command = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        command.ensure_finalized()
        command.run()
        COMPILED.mkdir(exist_ok=True)
        os.replace(shutil.copy(command.get_ext_fullpath(module), f"{target}.{os.getpid()}.part"), target)


def targets():
    return [runtime_path(), *(Path(KERNELS["compiled_path"](name)) for name in KERNELS["names"]())]


def build():
    """The shared code comes first, which also shows whether there is a compiler. The kernels then use every core."""
    runtime, *kernels = targets()
    if not runtime.exists():
        compile_module(runtime)

    def compile_apart(target):
        print(f"compiling {target.name}", flush=True)
        subprocess.run([sys.executable, str(ROOT / "build_kernels.py"), str(target)], check=True)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(compile_apart, (target for target in kernels if not target.exists())))


class KernelsHook(BuildHookInterface):
    def initialize(self, version, build_data):
        if KERNELS["plain_wanted"]():
            return
        from setuptools.errors import BaseError, CCompilerError

        try:
            build()
        except (BaseError, CCompilerError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"The kernels were not compiled, and will run as plain Python: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, infer_tag=True)
            for target in targets():
                build_data["force_include"][str(target)] = target.relative_to(ROOT).as_posix()


if __name__ == "__main__":
    compile_module(Path(sys.argv[1])) if sys.argv[1:] else build()
