import os
import shutil
import subprocess
import sys
import sysconfig

from studies import ROOT, query


def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "example-city", "out")
    )
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        installed,
        source,
    ]
    subprocess.run(install, check=True, capture_output=True)
    assert sorted(path.name.split("-")[0] for path in installed.iterdir()) == [
        "bin",
        "hazscreen",
        "hazscreen",
    ]

    # The kernels that other tests compiled are kept for as long as their source has the same size and time.
    for kept in (ROOT / "engines").rglob("*.nb[ic]"):
        copy, name = installed / "hazscreen" / kept.relative_to(ROOT), kept.name.partition(".")[0] + ".py"
        if (copy.parents[1] / name).exists() and (kept.parents[1] / name).exists():
            shutil.copy(kept, copy)
            shutil.copystat(kept.parents[1] / name, copy.parents[1] / name)

    # -S leaves out the editable install, which would otherwise supply whatever the wheel lacks.
    paths = os.pathsep.join([str(installed), sysconfig.get_path("purelib")])
    demo = [sys.executable, "-S", installed / "bin" / "hazscreen", "demo", "--direct"]
    subprocess.run(
        demo,
        check=True,
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
    )
    assert len(query(tmp_path / "example-city" / "screening.duckdb", "FROM screening")) == 80
