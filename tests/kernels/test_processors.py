"""The hot loops use vector instructions, and give the same numbers on any x86-64 processor."""

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

from kernels import causes, cohort, coverage, random
from kernels.nutrition import regular, women
from tests.conftest import ROOT
from tests.reference.harness import model_and_batch

HOT = [
    random.roll,
    random.roll_fine,
    cohort._take_in,
    cohort.draw_hemoglobin,
    cohort.draw_gestation,
    coverage.assign_groups,
    women._shift_births,
    women._decide_births,
    regular.classify,
    causes.draw_delivery,
    causes.read_curve,
]
# Arithmetic on whole vectors: with `v`, AVX's.
PACKED = r"\b{}(?:mulps|addps|paddq|paddd|pmuludq|pmullq|cmpltps)\b.*%{}mm"
TARGETS = {
    "avx2": (
        {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
        PACKED.format("v", "y"),
        "%zmm",
    ),
    "generic": ({"NUMBA_CPU_NAME": "generic"}, PACKED.format("", "x"), "%[yz]mm"),
    "native": ({}, PACKED.format("v", "[yz]"), "$^"),
}


def probe():
    digest = hashlib.sha256()
    for name in ("nutrition", "complications"):
        model, batch = model_and_batch(model=name, cohort_size=50_000)
        digest.update(b"".join(values.tobytes() for values in model.simulate(batch).values()))
    # A stage has no assembly of its own when the kernel came from the cache.
    assembly = {
        f.__name__: f.inspect_asm(f.signatures[0]).partition(".Lfunc_end0")[0]
        for f in HOT
        if f.signatures
    }
    print(json.dumps([digest.hexdigest(), assembly]))


@pytest.mark.slow
@pytest.mark.skipif(
    not llvm.get_host_cpu_features().get("avx2"), reason="needs a processor with AVX2"
)
def test_each_target_vectorizes_and_agrees_with_one_shared_cache():
    digests = set()
    for compiling in (True, False):
        for target, (settings, vector, foreign) in TARGETS.items():
            environment = os.environ | settings | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
            command = [sys.executable, "-c", f"from {__name__} import probe; probe()"]
            digest, assembly = json.loads(
                subprocess.check_output(command, env=environment, cwd=ROOT)
            )
            digests.add(digest)
            assert len(assembly) == (len(HOT) if compiling else 0)
            assert [name for name, text in assembly.items() if not re.search(vector, text)] == [], (
                target
            )
            assert not any(re.search(foreign, text) for text in assembly.values()), target
    assert len(digests) == 1
