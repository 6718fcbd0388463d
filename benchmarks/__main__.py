"""Run the benchmarks: each module ``bench_NAME`` has a ``run(options)`` that yields tables."""

import argparse
import os
import pkgutil
import platform
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path

import benchmarks
from benchmarks.measure import eig_time
from benchmarks.tables import Table

#: Run only when they are named.
LONG = ("million", "reliability")


def main() -> int:
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    names = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "names",
        nargs="*",
        help=f"any of {', '.join(names)}; by default all but {' and '.join(LONG)}",
    )
    parser.add_argument("--multipareig", type=Path, help="folder of an installed MultiParEig")
    parser.add_argument(
        "--shared",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared",
        help="folder whose database/ and hard/ hold MacaulayLab's test problems",
    )
    parser.add_argument("--write", action="store_true", help="put the tables into the docs too")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}")
    if options.multipareig and not options.multipareig.is_dir():
        parser.error(f"{options.multipareig} is not a folder")

    print("Loading the modules and Numba's kernel, outside the timings.", flush=True)
    import_module("benchmarks.warm")
    # The docs describe the machine of the last whole run.
    failed = publish("machine", machine(), options.write and not options.names)
    for name in options.names or [name for name in names if name not in LONG]:
        failed += publish(name, tables_of(name, options), options.write)
    if failed:
        print(f"\nSomething failed in {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


def tables_of(name: str, options: argparse.Namespace) -> Iterator[Table]:
    yield from import_module(f"benchmarks.bench_{name}").run(options)


def machine() -> Iterator[Table]:
    table = Table("machine", ["F(1500)", "cores", "processor", "Python"])
    processor = platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        models = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = models[0].partition(": ")[2] if models else processor
    with table.row() as row:
        row += [f"{eig_time(1500):.2f} s", os.cpu_count(), processor, platform.python_version()]
    yield table


def publish(name: str, tables: Iterable[Table], write: bool) -> list[str]:
    """Print each table as soon as it is done, and name what failed."""
    start, failed = time.perf_counter(), []
    try:
        for table in tables:
            print(f"\n{table}", flush=True)
            if table.has_failed:
                failed.append(table.name)
            if write:
                table.write()
    except Exception:
        traceback.print_exc()
        failed.append(name)
    print(f"\n({name}: {time.perf_counter() - start:.0f} s)", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
