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
            targets = node.targets if isinstance(node, ast.Assign) else []
            targets = [node.target] if isinstance(node, ast.AnnAssign) else targets
            names = [x.id for side in targets for x in ast.walk(side) if isinstance(x, ast.Name)]
        for name in names:
            found[name] = node, "\n".join(lines[node.lineno - 1 : node.end_lineno])
    found.pop("claim", None)
    return found


def _uses(module: str, definition: ast.stmt) -> Iterator[Place]:
    """Yield where each name in a definition may come from."""
    scope = vars(sys.modules[module])
    names = [node for node in ast.walk(definition) if isinstance(node, ast.Name)]
    local = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    local |= {node.arg for node in ast.walk(definition) if isinstance(node, ast.arg)}
    for name in (node.id for node in names if node.id not in local):
        if name in _definitions(module):
            yield module, name
        elif hasattr(imported := scope.get(name), "__qualname__"):
            yield getattr(imported, "__module__", None) or "", name
    for node in ast.walk(definition):
        match node:
            case ast.Attribute(ast.Name(owner), name) if inspect.ismodule(scope.get(owner)):
                yield scope[owner].__name__, name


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
