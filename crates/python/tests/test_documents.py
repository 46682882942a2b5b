"""The examples of the docstrings, of the manual, and of the folder `examples`: today's and the
released ones."""

import ast
import doctest
import importlib
import pkgutil
import runpy
from pathlib import Path

import numpy as np
import pytest

import ottimo

FOLDER = Path(__file__).parent.parent
# `cargo xtask test-python` takes these files from the commit of the release.
RELEASED = FOLDER / "released"
either = pytest.mark.parametrize("folder", [FOLDER, RELEASED], ids=["today", "released"])


def test_docstrings():
    names = [f"ottimo.{module.name}" for module in pkgutil.iter_modules(ottimo.__path__)]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["ottimo", *names]]
    assert (
        not any(result.failed for result in results)
        and sum(result.attempted for result in results) > 20
    )


def test_released_docstrings():
    """They see only the public names, as the user who copies them does."""
    modules = [ottimo, ottimo.manifolds]
    names = {name: getattr(module, name) for module in modules for name in module.__all__}
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner()
    for path in (RELEASED / "python" / "ottimo").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                text, name = ast.get_docstring(node) or "", getattr(node, "name", path.stem)
                runner.run(parser.get_doctest(text, {"np": np, **names}, name, str(path), 0))
    assert not runner.failures and runner.tries > 20


@either
def test_manual(folder):
    result = doctest.testfile(str(folder / "python.md"), module_relative=False)
    assert result.attempted and not result.failed


@either
@pytest.mark.parametrize("name", ["blocks_by_highs", "switch_from_scipy", "mean_of_embeddings"])
def test_examples(folder, name):
    """Each one checks its own result."""
    runpy.run_path(str(folder / "examples" / f"{name}.py"), run_name="__main__")
