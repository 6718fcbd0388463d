"""Print pip's constraints for the oldest versions that pyproject.toml allows, extras included."""

import re
import tomllib
from pathlib import Path

REQUIREMENT = re.compile(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)(?:,.*)?")


def constraints(project):
    extras = project["optional-dependencies"]
    optional = [each for name in extras if name != "dev" for each in extras[name]]
    for requirement in project["dependencies"] + optional:
        match = REQUIREMENT.fullmatch(requirement)
        if not match:
            raise SystemExit(f"{requirement!r} states no minimum version; write NAME>=VERSION")
        yield f"{match[1]}=={match[2]}"


if __name__ == "__main__":
    text = (Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*constraints(tomllib.loads(text)["project"]), sep="\n")
