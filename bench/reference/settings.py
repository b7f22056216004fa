"""Each algorithm's settings, from the papers and the departures in docs/papers.md.

Nothing here comes from moeadx, so a mistake in one of its presets shows as a difference. The names
are those of its options. A count given as a float is a share of the population.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Settings:
    """MOEA/D-DE: IRA paper, section IV-A; the operators' values from FRRMAB paper, section V-A."""

    scalarization: str = "tchebycheff"
    least_weight: float = 1e-4
    augmentation: float = 0.0
    allocation: str = "sweep"
    neighborhood: str = "fixed"
    neighbors: float = 20
    neighbor_probability: float = 0.9
    mating: str = "uniform"
    operators: tuple[str, ...] = ("de/rand/1",)
    f: float = 0.5
    k: float = 0.5
    cr: float = 1.0
    out_of_bounds: str = "clip"
    adaptive_f: bool = False
    crossover_eta: float = 20.0
    mutation_eta: float = 20.0
    bounded_mutation: bool = True
    selection: str = "uniform"
    replacement: str = "limited"
    max_replacements: float = 2
    cma_groups: int | None = None

    utility_period: int = 50  # FRRMAB paper, algorithm 3
    window: float = 0.5  # these three: its section V-A
    exploration: float | None = 5.0
    decay: float = 1.0
    rings: int = 3  # LSIAS paper, section 4.2
    thompson_threshold: float = 100.0  # DYTS paper, section 4.1
    probability_period: int = 20  # these two: IRA paper, section IV-A
    gain_weight: float = 0.98


FOUR_OPERATORS = ("de/rand/1", "de/rand/2", "de/current-to-rand/2", "de/current-to-rand/1")

FRRMAB = Settings(allocation="dra", operators=FOUR_OPERATORS, k=-0.5, selection="frrmab")
GRA = Settings(
    scalarization="tchebycheff-divide",
    least_weight=1e-6,
    allocation="gra",
    neighbor_probability=0.8,
    replacement="best-gain",
)
PAPERS = {
    "moead": Settings(operators=("sbx",), neighbor_probability=1.0, max_replacements=10**6),
    "de": Settings(),
    "dra": Settings(allocation="dra", neighbors=0.1, max_replacements=0.01),
    "frrmab": FRRMAB,
    **{
        selection: replace(FRRMAB, selection=selection)
        for selection in ("ucb-tuned", "ucb-v", "srmab", "pm", "ap", "uniform")
    },
    "lsias": Settings(
        allocation="dra",
        neighborhood="nested",
        operators=FOUR_OPERATORS,
        adaptive_f=True,
        selection="lsias",
        exploration=None,
    ),
    "dyts": replace(
        GRA, allocation="dra", operators=(*FOUR_OPERATORS, "uniform"), selection="thompson"
    ),
    "gra": GRA,
    "ira": replace(GRA, allocation="ira", mating="rank"),
    "cma": Settings(neighbors=0.1, out_of_bounds="redraw", bounded_mutation=False, cma_groups=5),
}
