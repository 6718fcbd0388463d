"""Run the benchmarks: each module ``bench_NAME`` has a function ``run(options)``."""

import argparse
import pkgutil
from importlib import import_module
from pathlib import Path

import benchmarks


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    names = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(names)}; all by default")
    parser.add_argument("--multipareig", type=Path, help="folder of an installed MultiParEig")
    parser.add_argument(
        "--shared",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared",
        help="folder whose database/ holds MacaulayLab's test problems",
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}")
    if options.multipareig and not options.multipareig.is_dir():
        parser.error(f"{options.multipareig} is not a folder")
    for name in options.names or names:
        import_module(f"benchmarks.bench_{name}").run(options)


if __name__ == "__main__":
    main()
