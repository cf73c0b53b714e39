"""The code behind a claim, for a reviewer to lay beside its formula."""

import ast
import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

#: A module, and a name at its top level.
Place = tuple[str, str]


@cache
def _definitions(module: str) -> dict[str, tuple[ast.stmt, str]]:
    """Return the functions, classes and constants of a module of one source, with their text."""
    if not module.startswith(f"{__package__}.") or module.count(".") < 3:
        return {}
    text = inspect.getsource(sys.modules[module])
    lines, found = text.splitlines(), {}
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        else:
            names = [x.id for x in ast.walk(node) if isinstance(x, ast.Name) and _is_set(x)]
        for name in names:
            found[name] = node, "\n".join(lines[node.lineno - 1 : node.end_lineno])
    found.pop("claim", None)
    return found


def _is_set(name: ast.Name) -> bool:
    return isinstance(name.ctx, ast.Store)


def _uses(module: str, definition: ast.stmt) -> Iterator[Place]:
    """Yield where each name in a definition may come from."""
    scope = vars(sys.modules[module])
    names = [node for node in ast.walk(definition) if isinstance(node, ast.Name)]
    local = {node.id for node in names if _is_set(node)}
    local |= {node.arg for node in ast.walk(definition) if isinstance(node, ast.arg)}
    for node in ast.walk(definition):
        if isinstance(node, ast.Name) and node.id not in local:
            thing = scope.get(node.id)
            imported = node.id not in _definitions(module) and hasattr(thing, "__qualname__")
            yield (
                (getattr(thing, "__module__", "") or "", node.id) if imported else (module, node.id)
            )
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            if inspect.ismodule(owner := scope.get(node.value.id)):
                yield owner.__name__, node.attr


def listing(run: Callable[..., Any]) -> str:
    """Return the function that runs a claim, then all that it uses of the sources' own code."""
    queue, files = [(run.__module__, run.__name__)], defaultdict[str, list[str]](list)
    for module, name in queue:
        if name in _definitions(module):
            node, text = _definitions(module)[name]
            if text not in files[module]:
                files[module].append(text)
                queue += _uses(module, node)
    return "\n\n".join(
        f"# {module.replace('.', '/')}.py\n" + "\n\n".join(texts) for module, texts in files.items()
    )
