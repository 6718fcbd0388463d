"""Write released-d936461.json and files-d936461/ with the rmeptk that Python imports.

They hold what commit d936461 added to the first release, and are never written again to make a test
pass:

    PYTHONPATH=CHECKOUT_OF_THAT_COMMIT python tests/compatibility/record_second.py
"""

import os
import shutil
from pathlib import Path

import record
import test_names
import test_saved_files as saved

import rmeptk

DOCUMENTED = ["rmeptk.io.certificates:save_certificate"]
COMMANDS = (*record.COMMANDS, "recheck", "check", "h2")
RESULTS = {
    **{name: line for name, line in record.RESULTS.items() if name != "homotopy.json"},
    "system-solve.json": "solve system.json",
    "system-verify.json": "verify system.json",
    "partial.json": "verify linear.json part.sol --partial --atol 1e-12",
    "near.json": "solve linear.json --near 0,3 --count 1",
    "singular.json": "solve '[x - 1, 0; 0, 0]' --singular",
    "forecast.json": "arma series.csv -p 1 -q 0 --forecast 2",
    "h2.json": "h2 --num '2 1 4' --den '1 6 11 6' -r 1",
}
CERTIFIED = {
    "linear": "linear.json solve.sol",
    "system": "system.json",
    "irrational": "'x^2 = sqrt(2); y = pi*x'",
    "zero": "'x^2 = x; y = 2*x - 2'",
    "rounded-zero": "'[1 - x, -1; -1, 1 - x]' laplacian.sol",
    "rounded-entries": "rounded.json rounded.sol",
    "absolute": "'[1 - x, -1; -1, 1 - x]' laplacian.sol --atol 1e-12",
    "refuted": "linear.json faulty.sol",
    "partial": "linear.json part.sol --partial",
    "multiple": "'x^3 = x^2'",
    "singular": "'[x - 1, 0; 0, 0]' --singular",
}
RUNS = [
    *record.RUNS,
    *(f"recheck {name}.certificate.json" for name in CERTIFIED),
    "recheck linear.json",
    "solve system.mat --method exact",
    "count system.npz",
    "reference system.json --digits 30",
    "verify 'x^2 = 1' --basis chebyshev",
    "h2 --num 1 --den '1 -1' -r 1",
    "check",
]


def write_files():
    first = saved.FILES
    for name in ("linear.json", "curve.json", "series.csv", "faulty.sol"):
        shutil.copy(first / name, name)
    for suffix in saved.SYSTEM_SUFFIXES:
        rmeptk.save(saved.system(), f"system{suffix}")
    for suffix in saved.NAMED_SUFFIXES:
        rmeptk.save(rmeptk.RMEP.parse(saved.NAMED, "y, x"), f"named{suffix}")
    rmeptk.save(rmeptk.RMEP.linear([[0.1, 0.3], [0.3, 0.9]], [[-1, 0], [0, -1]]), "rounded.json")
    Path("rounded.sol").write_text("0\n1\n")
    Path("laplacian.sol").write_text("1e-17\n2\n")
    Path("part.sol").write_text("2+1i,5\n")
    for name in saved.LISTS:
        record.run(f"{RESULTS[Path(name).stem + '.json']} -o {name}")
    for name, line in RESULTS.items():
        record.run(f"{line} -o {name}")
    for name, line in CERTIFIED.items():
        record.run(f"verify {line} --certificate {name}.certificate.json")
    saved.resume_weighted("weighted-checkpoint")


if __name__ == "__main__":
    saved.SECOND_FILES.mkdir()
    os.chdir(saved.SECOND_FILES)
    write_files()
    record.DOCUMENTED += DOCUMENTED
    released = record.names() | {
        "flags": {command: record.flags(command) for command in COMMANDS},
        "statuses": {line: record.run(line)[0] for line in RUNS},
        "results": RESULTS,
    }
    for file in Path().glob("new.*"):
        file.unlink()
    shutil.rmtree("checkpoint")
    test_names.RECORDS["d936461"].write_text(record.dump(released) + "\n", encoding="utf-8")
