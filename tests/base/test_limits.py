import pytest

from rmeptk.base.limits import _cgroup_limits


@pytest.mark.parametrize(
    ("membership", "files", "least"),
    [
        (None, {"memory.max": 7}, 7),
        ("0::/", {"memory.max": "max"}, None),
        ("0::/job/step", {"job/memory.max": 5, "job/step/memory.max": "max", "x/memory.max": 1}, 5),
        ("4:cpu,memory:/docker/ab\n0::/", {"memory/memory.limit_in_bytes": 3}, 3),
        (
            "5:cpu:/other\n4:memory:/slurm/job",
            {"memory/memory.limit_in_bytes": 2**63, "memory/slurm/job/memory.limit_in_bytes": 9},
            9,
        ),
    ],
)
def test_the_limits_of_control_groups(tmp_path, membership, files, least):
    for name, limit in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n")
    if membership:
        (tmp_path / "own").write_text(membership)
    assert min(_cgroup_limits(tmp_path / "own", tmp_path), default=None) == least
