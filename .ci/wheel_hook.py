"""Build hook: in a wheel, walras.py becomes the package that holds the source folders."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PackageRoot(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            build_data["force_include"] |= {
                "walras.py": "walras/__init__.py",
                "walras.pyi": "walras/__init__.pyi",
                "__main__.py": "walras/__main__.py",
                "py.typed": "walras/py.typed",
            }
