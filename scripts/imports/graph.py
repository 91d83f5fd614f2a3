"""Which file of a crate imports which: a name leads to the file that defines it."""

from collections.abc import Iterator
from dataclasses import dataclass

from .source import Module, RustPath

# For each file, by its module's path: the files that it imports, each with a name that shows it.
Graph = dict[RustPath, dict[RustPath, str]]


@dataclass(frozen=True)
class Definition:
    """An item of a module, or with no `item` the module itself."""

    module: RustPath
    item: str | None = None


class Crate:
    def __init__(self, modules: dict[RustPath, Module]) -> None:
        self.modules = modules
        # The names that are being looked up, since globs may import each other.
        self.pending: set[Definition] = set()

    def resolve(self, module: RustPath, path: RustPath) -> set[Definition]:
        """What a path means in a module. It is empty if that is outside the crate."""
        found = {Definition(module)}
        for segment in path:
            # Before `::`, a name that a module shares with a function means the module.
            owners = {owner for owner in found if owner.item is None} or found
            found = {member for owner in owners for member in self.members(owner, segment)}
        return found

    def members(self, owner: Definition, name: str) -> set[Definition]:
        """What `owner::name` means. A module and a function may share a name."""
        if owner.item is not None or name == "self":
            return {owner}
        if name in ("crate", "super"):
            return {Definition(owner.module[:-1] if name == "super" else ())}
        module, wanted = self.modules[owner.module], Definition(owner.module, name)
        found = {wanted} if name in module.defined else set()
        if (*module.path, name) in self.modules:
            found.add(Definition((*module.path, name)))
        if wanted in self.pending:
            return found
        self.pending.add(wanted)
        for use in module.uses:
            if use.name == name:
                found |= self.resolve(module.path, use.path)
        if not found:
            for use in module.uses:
                if use.name == "*":
                    found |= self.resolve(module.path, (*use.path, name))
        self.pending.remove(wanted)
        return found

    def file_of(self, module: RustPath) -> RustPath:
        """The module whose file holds this one."""
        while module and self.modules[module[:-1]].file == self.modules[module].file:
            module = module[:-1]
        return module

    def named_by(self, module: Module) -> Iterator[tuple[RustPath, str]]:
        """The modules that define what this one names. Only passing a name on is no import."""
        first_segments = {path[0] for path in module.mentions}
        paths = [
            use.path for use in module.uses if not use.is_public or use.name in first_segments
        ]
        has_glob = any(use.name == "*" for use in module.uses)
        paths += sorted(path for path in module.mentions if len(path) > 1 or has_glob)
        for path in paths:
            for found in self.resolve(module.path, path):
                # A module's name alone imports nothing: the paths through it do.
                if found.item is not None:
                    yield found.module, found.item

    def method_calls(self) -> Iterator[tuple[RustPath, RustPath, str]]:
        """Each call from one `impl` block of a type to another: caller, callee and method."""
        blocks = [
            (module.path, self.resolve(module.path, impl.type_path), impl)
            for module in self.modules.values()
            for impl in module.impls
        ]
        for caller, caller_type, calling in blocks:
            for callee, callee_type, called in blocks:
                if caller_type & callee_type:
                    for method in sorted((calling.calls - calling.methods) & called.methods):
                        yield caller, callee, f"{method}()"

    def graph(self) -> Graph:
        edges = [
            (module.path, target, name)
            for module in self.modules.values()
            for target, name in self.named_by(module)
        ]
        graph: Graph = {self.file_of(module): {} for module in self.modules}
        for source, target, name in [*edges, *self.method_calls()]:
            if self.file_of(source) != self.file_of(target):
                graph[self.file_of(source)].setdefault(self.file_of(target), name)
        return graph
