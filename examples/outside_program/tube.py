"""Stands in for a simulator, in any language: it takes arguments, and prints its results."""

import argparse
import math
import sys

LENGTH, LOAD = 1000, 1500  # mm, N
# Density in kg/mm³, stiffness and strength in MPa
ALLOYS = {
    "steel": (7.85e-6, 210e3, 355),
    "titanium": (4.43e-6, 114e3, 880),
    "aluminium": (2.70e-6, 69e3, 276),
}

parser = argparse.ArgumentParser()
parser.add_argument("--diameter", type=float, required=True)
parser.add_argument("--wall", type=float, required=True)
parser.add_argument("alloy", choices=ALLOYS)
tube = parser.parse_args()

outer, inner = tube.diameter, tube.diameter - 2 * tube.wall
if inner <= 0:
    sys.exit("the wall leaves no bore")  # a failed design: the log gets this reason
density, stiffness, strength = ALLOYS[tube.alloy]
inertia = math.pi / 64 * (outer**4 - inner**4)
print("mass =", density * LENGTH * math.pi / 4 * (outer**2 - inner**2))
print("deflection =", LOAD * LENGTH**3 / (3 * stiffness * inertia))
print("safety =", strength * inertia / (LOAD * LENGTH * outer / 2))
