"""Nothing outside a notation's folder knows it by name, and no module imports itself through others."""

import ast
from graphlib import TopologicalSorter

from ruleengine.framework.notation import NOTATIONS
from tests.support import ROOT

PACKAGE = ROOT / "ruleengine"


def is_kind(node):
    return any(getattr(part, "attr", getattr(part, "id", "")) in ("kind", "kinds") for part in ast.walk(node))


def strings(node, constants):
    """Those that an expression spells out, also through the constants of its module."""
    for part in ast.walk(node):
        if isinstance(part, ast.Constant) and isinstance(part.value, str):
            yield part.value
        elif isinstance(part, ast.Name) and part.id in constants:
            yield from strings(constants[part.id], {})


def branches(text):
    """The strings that a section's kind is compared with, matched against, or looked up among."""
    tree = ast.parse(text)
    constants = {
        target.id: node.value
        for node in tree.body
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value
        for target in getattr(node, "targets", None) or [node.target]
        if isinstance(target, ast.Name)
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare) and is_kind(node):
            yield from strings(node, constants)
        elif isinstance(node, ast.Match) and is_kind(node.subject):
            yield from (name for case in node.cases for name in strings(case.pattern, constants))
        elif isinstance(node, ast.Subscript) and is_kind(node.slice):
            yield from strings(node.value, constants)
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "get" and any(map(is_kind, node.args)):
            yield from strings(node.func.value, constants)


def test_each_way_of_branching_is_seen():
    ways = ['x.kind == "hmm"', 'T = ("hmm",)\nkind in T', '{"hmm": 1}.get(x.kind)', 'T = {"hmm": 1}\nT[kind]']
    assert all("hmm" in branches(way) for way in [*ways, 'match raw.kind:\n  case "hmm": pass'])


def test_no_module_branches_on_the_name_of_a_notation_outside_it():
    found = {
        (str(path.relative_to(PACKAGE)), name)
        for path in PACKAGE.rglob("*.py")
        for name in branches(path.read_text("utf-8"))
        if name in NOTATIONS and PACKAGE / "notations" / name not in path.parents
    }
    assert not found


def test_the_model_and_the_notations_have_no_import_circle():
    """An import inside a function counts too."""
    paths = [*(PACKAGE / "model").rglob("*.py"), *(PACKAGE / "notations").rglob("*.py")]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in paths}
    imports = {
        module: {
            name
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
            if name in modules
        }
        for module, path in modules.items()
    }
    assert len(list(TopologicalSorter(imports).static_order())) == len(modules)
