"""What import-linter cannot check: it has to ignore imports of the package itself."""

import ast
import pkgutil
from pathlib import Path

import ssakit


def test_no_module_takes_a_name_from_the_top_of_the_package():
    modules = {found.name for found in pkgutil.iter_modules(ssakit.__path__)}
    for path in Path(ssakit.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert "ssakit" not in {alias.name for alias in node.names}, path
            elif isinstance(node, ast.ImportFrom) and node.module == "ssakit":
                assert {alias.name for alias in node.names} <= modules, path
