"""Random numbers for compiled code. The state is an array, so that runs repeat and threads stay apart."""

import numpy as np
from numpy.typing import NDArray

from fleetmip.support.jit import kernel

Rng = NDArray[np.uint64]


def seeded(seed: int) -> Rng:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@kernel
def scramble(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(scramble(rng[0]) >> np.uint64(11)) * 2.0**-53


@kernel
def below(rng: Rng, limit: int) -> int:
    return int(uniform(rng) * limit)


@kernel
def allowance(rng: Rng, temperature: float) -> float:
    """Draw by how much the next move may be worse, under the acceptance rule of annealing."""
    return -temperature * np.log(1.0 - uniform(rng))
