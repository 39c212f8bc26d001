"""Reading a YAML file as people save it."""

from pathlib import Path
from typing import Any

import yaml

from examtt.errors import InputError
from examtt.formats.text import read_text


class _Loader(yaml.SafeLoader):
    """PyYAML lets a repeated key silently replace the first, which would drop a study."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is repeated"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def parse_value(text: str, source: str) -> Any:
    """The value that some YAML stands for. An error names ``source``."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        tabs = " Indent with spaces, not tabs." * ("'\\t'" in str(error.problem))
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}.{tabs}") from None
    except Exception as error:  # PyYAML lets the errors of int(), date() and the like through
        raise InputError(f"{source}: not valid YAML: {' '.join(str(error).split())}.") from None


def read_mapping(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML file."""
    content = parse_value(read_text(path), str(path))
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected lines of 'key: value'.")
    return content or {}
